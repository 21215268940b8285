"""A user's data, across all parts. Each part joins in from its `personal_data` module."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from chat_engine.cursors import decode_cursor, encode_cursor
from chat_engine.db import locks
from chat_engine.db.writes import bulk_write
from chat_engine.events import log
from chat_engine.parts import Point

Spot = tuple[UUID | None, UUID | None]
"""A session, a message, or both."""

locating = Point[[str], Iterable[Spot]]("personal_data")
"""Says where the part keeps something of the user."""
erasing = Point[[str], None]("personal_data")
listing = Point[[str, dict[str, Any]], dict[str, Any]]("personal_data")
"""Gets the user and a page's query, and returns that page of their reactions."""


@bulk_write
def erase_user(user_id: str) -> None:
    locks.user(user_id)
    hold_spots(user_id)
    erasing.each(user_id)
    log.forget(user_id)
    log.append("user.erased", {"user_id": user_id})


def hold_spots(*user_ids: str) -> None:
    """Holds each session and message where these users have something, under their own locks."""
    spots = {spot for each in user_ids for part in locating.each(each) for spot in part}
    locks.hold(
        sessions={session for session, _ in spots if session},
        messages={message for _, message in spots if message},
    )


def list_reactions(user_id: str, *, limit: int, cursor: str | None = None) -> dict[str, Any]:
    """One part's after another's. The cursor holds the part's number and its own cursor."""
    start, inner = decode_cursor(cursor, int, str) if cursor else (0, "")
    results: list[Any] = []
    for number, list_part in enumerate(listing.functions[start:], start):
        room = limit - len(results)
        query = {"limit": room or 1} | ({"cursor": inner} if inner and number == start else {})
        page = list_part(user_id, query)
        if page["results"] and not room:
            return {"results": results, "next": encode_cursor(number, "")}
        results += page["results"]
        if page["next"]:
            return {"results": results, "next": encode_cursor(number, page["next"])}
    return {"results": results, "next": None}
