from collections.abc import Sequence
from typing import Any, NotRequired, TypedDict
from uuid import UUID

from django.db.models import Q

from chat_engine.conversations.models import Message
from chat_engine.db import queries
from chat_engine.parts import Point
from reactions.models import ReactionHistory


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


completing = Point[[dict[UUID, Summary], str | None, str, bool], None]("hooks")
"""Adds to the summaries by message. The other arguments are those of `summaries`."""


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
    wanted = list(dict.fromkeys(message_ids))
    rows = queries.rows("SELECT * FROM chat_reaction_summaries(%s, %s)", [wanted, viewer])
    found = {
        message_id: Summary(
            message_id=message_id,
            likes=likes,
            dislikes=dislikes,
            my_reaction=reaction,
            my_comment=comment,
            my_tags=tags,
            emoji=[],
        )
        for message_id, likes, dislikes, reaction, comment, tags in rows
    }
    if full:
        places = Message.objects.filter(pk__in=found)
        for pk, session_id, anonymous in places.values_list("pk", "session", "session__anonymous"):
            found[pk].update({"session_id": session_id, "anonymous": anonymous, "highlights": []})
    completing.each(found, viewer, origin, full)
    return [found[pk] | {"message_id": pk} for pk in wanted if pk in found]
