"""Storing a batch of imported rows, each a JSON object. Storing one again changes nothing."""

import json
from collections import Counter
from uuid import UUID

from django.db.models import Q

from chat_engine.conversations.models import Message
from chat_engine.db import locks, queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import bulk_write
from chat_engine.events import waking
from chat_engine.ids import Key, is_user_id

# The tables grow faster than their statistics, and a batch is small beside them.
BY_INDEX = "SET LOCAL enable_seqscan = off; SET LOCAL jit = off"


def _sql(name: str) -> str:
    return read_sql("reactions.history", name)


@bulk_write
def store_messages(rows: list[str], *, dry_run: bool, undelete: bool = False) -> Counter[str]:
    """Counts those that were `missing`, and those whose empty text was `filled`."""
    asked = {"batch": _array(rows), "stores": not dry_run, "undelete": undelete}
    queries.execute(BY_INDEX)
    [(missing, filled)] = queries.rows(_sql("messages"), asked)
    return Counter(missing=missing, filled=filled)


def sessions_of(message_ids: list[str]) -> dict[str, str]:
    """Of those that an import has stored."""
    keys: dict[UUID, str] = {Key(id): id for id in message_ids if is_user_id(id)}
    found = Message.objects.filter(Q(imported=True) | Q(registration=None), pk__in=keys)
    sessions = found.values_list("pk", "session_id", "session__given_id")
    return {keys[pk]: given or str(key) for pk, key, given in sessions}


@bulk_write
def store_votes(
    rows: list[str], *, dry_run: bool, events: bool, undelete: bool = False
) -> Counter[str]:
    """Counts their fates: see sql/newer.sql."""
    asked = {"batch": _array(rows), "stores": not dry_run, "events": events, "undelete": undelete}
    queries.execute(BY_INDEX)
    if not dry_run:
        votes = json.loads(str(asked["batch"]))
        # Batches share their users, so that they can be stored side by side.
        locks.share_users(vote["user_id"] for vote in votes)
        locks.hold(messages={UUID(vote["message_id"]) for vote in votes}, alone=True)
        waking.wake()
    [(fates, unfinished)] = queries.rows(_sql("newer") + _sql("votes"), asked)
    if unfinished:
        queries.execute(_sql("reasons"), {"stored": unfinished, "events": events})
    return Counter(fates)


def _array(rows: list[str]) -> str:
    return f"[{','.join(rows)}]"
