"""The event log: append, read, forget, prune."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import takewhile
from uuid import UUID

from django.db.models import F, Max, QuerySet
from django.db.models.expressions import RawSQL
from django.utils import timezone

from chat_engine import conf
from chat_engine.db import queries
from chat_engine.db.writes import single_write, write
from chat_engine.encoding import to_json
from chat_engine.errors import CursorExpired
from chat_engine.events.models import Event, LogState
from chat_engine.parts import Point

PRUNE_BATCH = 2000
# Bounds the work of one read whose filter matches little.
MAX_SCAN = 100_000

before_prune = Point[[int], None]("hooks")
"""In the transaction that drops the events up to this position."""


@dataclass(frozen=True)
class Page:
    events: list[Event]
    position: int
    """Where the next read starts."""


def append(
    name: str, fields: Mapping[str, object], *, space_id: UUID | None = None, cause: str = ""
) -> int:
    """Adds an event to the current transaction, and returns its row's id."""
    sql = "SELECT chat_append_event(%s, clock_timestamp(), %s, %s)"
    event_id = int(queries.value(sql, [name, space_id, to_json(fields)]))
    if cause:
        Event.objects.filter(pk=event_id).update(cause=cause)
    return event_id


@contextmanager
def caused_by(cause: str, *, users: Collection[str]) -> Iterator[None]:
    """Marks the events of these users that are appended meanwhile. Call it under their locks."""
    before = Event.objects.aggregate(last=Max("id", default=0))["last"]
    yield
    theirs = Event.objects.filter(user_id__in=users, position=None)
    theirs.filter(id__gt=before).update(cause=cause)


def last_of(user_id: str) -> int | None:
    # The + 0 keeps the planner from walking the whole log backwards.
    last: int | None = Event.objects.filter(user_id=user_id).aggregate(n=Max(F("id") + 0))["n"]
    return last


@single_write
def advance() -> int:
    """Gives the next few thousand committed events their positions, and returns the last one."""
    return int(queries.value("SELECT chat_sequence_events()"))


def end() -> int:
    """A position after every event committed so far."""
    newest = Event.objects.filter(position=None).order_by("-id").values_list("id").first()
    head, before = advance(), None
    while (
        newest
        and head != before
        and Event.objects.filter(position=None, id__lte=newest[0]).exists()
    ):
        head, before = advance(), head
    return head


def read(*, after: int | None, limit: int, names: Collection[str] = ()) -> Page:
    """The events that follow a position; without one, the oldest that are kept."""
    head = advance()
    if after == head:
        return Page([], head)
    start = pruned_through() if after is None else after
    if start > head:
        raise CursorExpired("The cursor is ahead of the log: it is from another database.")
    stop = min(head, start + MAX_SCAN)
    events = Event.objects.filter(position__gt=start, position__lte=stop, scoped=False)
    page = list((events.filter(name__in=names) if names else events).order_by("position")[:limit])
    # Checked after the read, so that pruning in between cannot leave a silent gap.
    if after is not None and after < pruned_through():
        raise CursorExpired(
            f"Events after this cursor are older than {conf.EVENT_RETENTION.name} and are gone. "
            "Start again from an export."
        )
    return Page(page, page[-1].position or stop if len(page) == limit else stop)


def forget(user_id: str) -> None:
    """Drops a user's events, and with them their deliveries and attempts."""
    _drop(Event.objects.filter(user_id=user_id))


def forget_words_through(event_id: int) -> None:
    """Drops the comments and tags of this event's user, up to this event."""
    user_id = Event.objects.filter(pk=event_id).values("user_id")
    _drop(Event.objects.filter(user_id__in=user_id, id__lte=event_id, name="message.feedback"))


def with_comments() -> QuerySet[Event]:
    return Event.objects.filter(name="message.feedback").exclude(
        payload__contains={"comment": None}
    )


@write
def clear_comments(events: QuerySet[Event]) -> None:
    held = Event.objects.filter(pk__in=events.order_by("id").select_for_update())
    held.update(payload=RawSQL("""payload || '{"comment": null}'""", []))


def prune() -> None:
    """Drops the oldest events, and with them their deliveries and attempts."""
    cutoff = timezone.now() - conf.EVENT_RETENTION.value
    advance()
    oldest = Event.objects.filter(position__isnull=False).order_by("position")
    rows = oldest.values_list("position", "occurred_at")
    while expired := list(takewhile(lambda row: row[1] < cutoff, rows.all()[:PRUNE_BATCH])):
        _prune_through(expired[-1][0] or 0)


@write
def _prune_through(position: int) -> None:
    before_prune.each(position)
    _drop(Event.objects.filter(position__lte=position))
    LogState.objects.filter(pruned_through__lt=position).update(pruned_through=position)


def _drop(events: QuerySet[Event]) -> None:
    Event.objects.filter(pk__in=events.order_by("id").select_for_update()).delete()


def pruned_through() -> int:
    return LogState.objects.values_list("pruned_through", flat=True).first() or 0
