"""Turning changed targets into the frames that each listener may get."""

from collections import defaultdict

from reactions.emoji.targets import Target
from reactions.live import access, changes
from reactions.live.changes import Change
from reactions.live.listener import Listener, edited, frame

Plan = dict[Listener, list[tuple[Target, int]]]
"""For each listener, the targets to send and the id to give each."""


def with_ids(
    unsent: dict[Target, Change], due: list[Target], head: int
) -> list[tuple[Target, int]]:
    """An update's id lies just before the earliest change still unsent, so resuming misses none."""
    held = min((unsent[target].first for target in unsent.keys() - due), default=head + 1)
    due = sorted(due, key=lambda target: unsent[target].first)
    following = [unsent[target].first for target in due[1:]] + [held]
    return [(target, min(first, held) - 1) for target, first in zip(due, following, strict=False)]


def frames_for(plan: Plan, changed: dict[Target, Change]) -> dict[Listener, list[bytes]]:
    """Access is asked after the counts are read, so nothing newer than a removal gets out."""
    counts = changes.Counts({target for updates in plan.values() for target, _ in updates})
    valid = access.valid(
        [listener.ticket for listener in plan if listener.ticket.needs_more_than_sight]
    )
    sight = access.Sight(
        (listener.ticket.viewer, target.session_id, target.message_id)
        for listener, updates in plan.items()
        for target, _ in updates
    )
    frames: dict[Listener, list[bytes]] = defaultdict(list)
    for listener, updates in plan.items():
        ticket = listener.ticket
        if ticket.needs_more_than_sight and ticket not in valid:
            continue
        for target, position in updates:
            news = changed[target].public_names if ticket.viewer else changed[target].names
            if news and sight.allows(ticket.viewer, target.session_id, target.message_id):
                if changes.EDITED in news:
                    frames[listener] += edited(target.session_id, target.message_id)
                data = counts.encode(target, ticket.origin)
                frames[listener] += frame(listener.id_at(position), b"reaction_update", data)
    return frames
