"""A user's data, across all parts.

A part that stores anything about users has a `personal_data` module with `erase(user_id)`, and,
if that includes reactions, `list_reactions(user_id, query)`.
"""

from typing import Any

from django.db import transaction

from chat_engine import parts
from chat_engine.cursors import decode_cursor, encode_cursor
from chat_engine.db import locks
from chat_engine.events import log


@transaction.atomic
def erase_user(user_id: str) -> None:
    locks.user(user_id)
    for part in parts.modules("personal_data"):
        part.erase(user_id)
    log.forget(user_id)
    log.append("user.erased", {"user_id": user_id})


def list_reactions(user_id: str, *, limit: int, cursor: str | None = None) -> dict[str, Any]:
    """One part's after another's. The cursor holds the part's number and its own cursor."""
    listing = [part for part in parts.modules("personal_data") if hasattr(part, "list_reactions")]
    start, inner = decode_cursor(cursor, int, str) if cursor else (0, "")
    results: list[Any] = []
    for number, part in enumerate(listing[start:], start):
        room = limit - len(results)
        query = {"limit": room or 1} | ({"cursor": inner} if inner and number == start else {})
        page = part.list_reactions(user_id, query)
        if page["results"] and not room:
            return {"results": results, "next": encode_cursor(number, "")}
        results += page["results"]
        if page["next"]:
            return {"results": results, "next": encode_cursor(number, page["next"])}
    return {"results": results, "next": None}
