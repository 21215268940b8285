"""Reading from the log which targets changed, and from the tables what they hold now."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import Q

from chat_engine.db.given_ids import to_public_json
from chat_engine.errors import CursorExpired
from chat_engine.events import history, log
from chat_engine.events.history import Mark
from chat_engine.events.models import Event
from chat_engine.ids import Key
from reactions.emoji.selectors import groups
from reactions.emoji.targets import Target
from reactions.live.tickets import Scope
from reactions.selectors import totals

EDITED = "message.edited"
COUNTED = ("message.reaction", "emoji.added", "emoji.removed", EDITED)
# An erasure takes the user's events along, so the log cannot say which counts it changed.
ERASED = "user.erased"
IDS = ("session_id", "message_id")
MAX_RESUME_EVENTS = 50_000
MAX_RESUME_TARGETS = 500


@dataclass
class Change:
    """The first and last positions of a target's events that are not sent yet."""

    first: int
    last: int
    scopes: set[Scope]
    names: set[str] = field(default_factory=set)
    """Of those events."""
    public_names: set[str] = field(default_factory=set)
    """The same for users, who hear nothing of private metadata."""


def note(changes: dict[Target, Change], events: Iterable[Event]) -> None:
    for event in events:
        assert event.position is not None
        given = {name: Key(event.payload[name]) for name in IDS if event.payload.get(name)}
        target = Target.of(event.payload | given)
        change = changes.setdefault(target, Change(event.position, event.position, set()))
        change.last = event.position
        change.names.add(event.name)
        if event.cause != Event.Cause.PRIVATE_EDIT:
            change.public_names.add(event.name)
        change.scopes |= {("session", str(event.session_id)), ("space", str(event.space_id))}


def missed(scopes: Collection[Scope], *, after: Mark, through: int) -> dict[Target, Change] | None:
    """None when the log cannot say, or there is too much."""
    if not 0 <= through - after.position <= MAX_RESUME_EVENTS:
        return None
    try:
        history.require("events", after)
    except CursorExpired:
        return None
    ids = {kind: [pk for own, pk in scopes if own == kind] for kind in ("session", "space")}
    in_scope = Q(session_id__in=ids["session"]) | Q(space_id__in=ids["space"])
    span = Event.objects.filter(position__gt=after.position, position__lte=through).order_by(
        "position"
    )
    limit = 4 * MAX_RESUME_TARGETS
    events = list(span.filter(in_scope & Q(name__in=COUNTED) | Q(name=ERASED))[:limit])
    if (
        len(events) == limit
        or after.position < log.pruned_through()
        or any(e.name == ERASED for e in events)
    ):
        return None
    changes: dict[Target, Change] = {}
    note(changes, events)
    return changes if len(changes) <= MAX_RESUME_TARGETS else None


class Counts:
    """The absolute counts of some targets, each encoded once for all its listeners."""

    def __init__(self, targets: Collection[Target]) -> None:
        whole = [t.message_id for t in targets if t.message_id and t.block_id is None]
        self._votes: dict[UUID | None, tuple[int, int]] = dict(totals(whole).items())
        self._groups = groups(targets, viewer=None)
        self._encoded: dict[tuple[Target, str], bytes] = {}

    def encode(self, target: Target, origin: str) -> bytes:
        if (target, origin) not in self._encoded:
            self._encoded[target, origin] = to_public_json(self._describe(target, origin)).encode()
        return self._encoded[target, origin]

    def _describe(self, target: Target, origin: str) -> dict[str, Any]:
        voted_on = target.message_id if target.block_id is None else None
        likes, dislikes = self._votes.get(voted_on, (0, 0))
        emoji = [group.describe(origin) for group in self._groups[target.key]]
        for group in emoji:
            del group["me"]
        return target.fields | {"likes": likes, "dislikes": dislikes, "emoji": emoji}
