"""Writing and reading the record. Call these inside the write that holds the thing's lock."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from typing import Any, Literal, NamedTuple

from chat_engine.db import queries
from chat_engine.encoding import to_json
from chat_engine.removals.models import Removal

Kind = Literal[
    "user",  # Erased, or merged into another.
    "merge",  # One guest's, into one account.
    "seat",  # A removed user's place in one session.
    "session",
    "message",
    "registration",  # A deleted message, with one body that it had.
]

REMEMBER = """
    INSERT INTO chat_removals (subject, removed_at, heir, last_event_id, session_id, asked_at)
    SELECT chat_removal_subject(%s, key), clock_timestamp(),
           heir, last_event_id, session_id, asked_at
    FROM json_each(%s), json_populate_record(NULL::chat_removals, value)
    ON CONFLICT (subject) DO UPDATE SET
        removed_at = excluded.removed_at, heir = excluded.heir, asked_at = excluded.asked_at,
        last_event_id = excluded.last_event_id
"""
RECALL = "SELECT id, removed_at, heir FROM unnest(%s::text[]) id, chat_removal(%s, id)"
FORGET = """
    DELETE FROM chat_removals
    WHERE subject IN (SELECT chat_removal_subject(%s, id) FROM unnest(%s::text[]) id)
"""


class Removed(NamedTuple):
    at: datetime
    heir: str | None


def remember(kind: Kind, facts: Mapping[str, Mapping[str, Any]]) -> None:
    """`facts` has the other columns of a `Removal`, by id."""
    if facts:
        queries.execute(REMEMBER, [kind, to_json(facts)])


def recall(kind: Kind, ids: Collection[str]) -> dict[str, Removed]:
    rows = queries.rows(RECALL, [list(ids), kind]) if ids else []
    return {given: Removed(*rest) for given, *rest in rows}


def forget(kind: Kind, ids: Iterable[str]) -> None:
    if wanted := list(ids):
        queries.execute(FORGET, [kind, wanted])


def last_events_of_guests(account: str) -> list[int]:
    merges = Removal.objects.filter(heir=account)
    return list(filter(None, merges.values_list("last_event_id", flat=True)))


def pass_on(user_id: str, heir: str | None) -> None:
    """What this user took over goes to their own heir, or to nobody."""
    Removal.objects.filter(heir=user_id).update(heir=heir)
