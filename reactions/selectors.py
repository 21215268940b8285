from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NotRequired, TypedDict, cast
from uuid import UUID

from django.db.models import Q

from chat_engine.db import queries
from chat_engine.ids import Key, shown
from chat_engine.parts import Point
from reactions.models import ReactionHistory

NO_VOTES: dict[str, Any] = {"likes": 0, "dislikes": 0, "my_reaction": "none", "my_comment": None}


class Summary(TypedDict):
    message_id: UUID
    likes: int
    dislikes: int
    my_reaction: str
    my_comment: str | None
    my_tags: list[str]
    emoji: list[dict[str, Any]]
    session_id: NotRequired[UUID]
    anonymous: NotRequired[bool]
    highlights: NotRequired[list[dict[str, Any]]]


class Addition(NamedTuple):
    """A query that shares the summaries' round trip, and what adds its rows to those found."""

    call: str
    params: list[Any]
    apply: Callable[[dict[UUID, Summary], list[dict[str, Any]]], None]


completing = Point[[Sequence[UUID], str | None, str, bool], Addition]("hooks")
"""Takes the arguments of `summaries`."""


def by_user(user_id: str) -> Q:
    """One user's reactions, found through the history's index: the table has none on users."""
    reacted_to = ReactionHistory.objects.filter(user_id=user_id).values("message_id")
    return Q(user_id=user_id, message_id__in=reacted_to)


def totals(message_ids: Sequence[UUID]) -> dict[UUID, tuple[int, int]]:
    """Likes and dislikes, whoever asks."""
    rows = queries.rows("SELECT * FROM chat_reaction_summaries(%s, NULL)", [list(message_ids)])
    return {message_id: (likes, dislikes) for message_id, likes, dislikes, *_ in rows}


def summaries(
    message_ids: Sequence[UUID], *, viewer: str | None, origin: str = "", full: bool = False
) -> list[Summary]:
    """In the order asked for, without the messages that the viewer may not see.

    `origin` goes in front of the paths of custom emoji images. `full` adds what a bar shows too.
    """
    more = completing.each(message_ids, viewer, origin, full)
    own, *theirs = queries.side_by_side(
        ("chat_reaction_page(%s, %s)", [queries.keys(message_ids), viewer]),
        *((each.call, each.params) for each in more),
    )
    seen: dict[str, tuple[dict[str, Any], dict[str, Any] | None]] = {}
    for session in own:
        place = {"session_id": Key(session["session_id"]), "anonymous": session["anonymous"]}
        voted = session["voted"] or {}
        seen |= {given: (place, voted.get(given)) for given in session["message_ids"]}
    found: dict[UUID, Summary] = {}
    for key in message_ids:
        if (given := shown(key)) in seen:
            place, votes = seen[given]
            row = {"message_id": key, **(votes or NO_VOTES | {"my_tags": []}), "emoji": []}
            found[key] = cast(Summary, {**row, **place, "highlights": []} if full else row)
    for each, its_rows in zip(more, theirs, strict=True):
        each.apply(found, its_rows)
    return list(found.values())
