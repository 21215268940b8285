"""Storing a batch of imported rows, each a JSON object. Storing one again changes nothing."""

import json
from uuid import UUID

from chat_engine.db import locks, queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import bulk_write
from chat_engine.events import waking

# The tables grow faster than their statistics, and a batch is small beside them.
BY_INDEX = "SET LOCAL enable_seqscan = off; SET LOCAL jit = off"


def _sql(name: str) -> str:
    return read_sql("reactions.history", name)


@bulk_write
def store_messages(rows: list[str], *, dry_run: bool) -> int:
    """Returns how many were missing."""
    queries.execute(BY_INDEX)
    return int(queries.value(_sql("messages"), {"batch": _array(rows), "stores": not dry_run}))


@bulk_write
def store_votes(rows: list[str], *, dry_run: bool, events: bool) -> int:
    """Returns how many were newer than what is stored."""
    asked = {"batch": _array(rows), "events": events}
    queries.execute(BY_INDEX)
    if dry_run:
        return int(queries.value(_sql("newer") + "SELECT count(*) FROM newer", asked))
    votes = json.loads(str(asked["batch"]))
    # Batches share their users, so that they can be stored side by side.
    locks.share_users(vote["user_id"] for vote in votes)
    locks.hold(messages={UUID(vote["message_id"]) for vote in votes}, alone=True)
    [(count, unfinished)] = queries.rows(_sql("newer") + _sql("votes"), asked)
    waking.wake()
    if unfinished:
        queries.execute(_sql("reasons"), {"stored": unfinished, "events": events})
    return int(count)


def _array(rows: list[str]) -> str:
    return f"[{','.join(rows)}]"
