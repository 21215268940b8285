"""The Python API for a host project: see docs/django.md.

Every function joins the caller's transaction, checks its input as the routes do, and raises a
`chat_engine.errors.Problem` when it refuses. A refusal leaves the transaction usable.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal
from uuid import UUID

from chat_engine.api.fields import Body, Id, Items, UserId, validated
from chat_engine.api.tokens import issue_token
from chat_engine.conversations.serializers import BulkMessage, SessionBody
from chat_engine.conversations.services import messages, sessions
from chat_engine.db import faults
from chat_engine.users import services as users
from reactions import selectors, services
from reactions.serializers import MAX_BATCH, ReactionBody
from reactions.services import Reacted
from reactions.signals import reaction_changed

__all__ = [
    "Counts",
    "Reacted",
    "delete_message",
    "delete_session",
    "erase_user",
    "get_counts",
    "issue_token",
    "react",
    "reaction_changed",
    "register_message",
    "register_session",
]

ReactionType = Literal["like", "dislike", "none"]


@dataclass(frozen=True)
class Counts:
    likes: int
    dislikes: int
    my_reaction: str
    emoji: dict[str, int]
    """The first 20 emoji, with their counts."""


class _Ids(Body):
    session_id = Id(required=False)
    message_id = Id(required=False)
    user_id = UserId(required=False)
    message_ids = Items(child=Id(), required=False, max_length=MAX_BATCH)


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def register_session(
    session_id: UUID | str,
    *,
    members: Iterable[str] | None = None,
    title: str | None = None,
    metadata: dict[str, Any] | None = None,
    space_id: UUID | str | None = None,
    visibility: Literal["private", "space", "public"] | None = None,
    anonymous: bool | None = None,
) -> bool:
    """Creates or changes a session, and says whether it created it. What is None stays."""
    body = _given(
        members=members if members is None or isinstance(members, str) else list(members),
        title=title,
        metadata=metadata,
        space_id=space_id,
        visibility=visibility,
        anonymous=anonymous,
    )
    ids = validated(_Ids, {"session_id": session_id})
    return sessions.put_session(**ids, **validated(SessionBody, body))[1]


def register_message(
    message_id: UUID | str,
    *,
    session_id: UUID | str,
    role: Literal["user", "assistant", "system"],
    content: str | list[Mapping[str, str]] = "",
    author_id: str | None = None,
    parent_message_id: UUID | str | None = None,
    metadata: dict[str, Any] | None = None,
) -> bool:
    """Says whether the message is new. Registering it again with other values is a Conflict."""
    body = _given(
        message_id=message_id,
        session_id=session_id,
        role=role,
        content=content,
        author_id=author_id,
        parent_message_id=parent_message_id,
        metadata=metadata,
    )
    return messages.put_messages([validated(BulkMessage, body)])[0][1]


def react(
    message_id: UUID | str,
    *,
    user_id: str,
    reaction_type: ReactionType,
    comment: str | None = None,
    tags: Sequence[str] | None = None,
) -> Reacted:
    """As the user would: their access and their rate limit apply."""
    body = _given(reaction_type=reaction_type, comment=comment, tags=tags)
    ids = validated(_Ids, {"message_id": message_id, "user_id": user_id})
    return services.react(**ids, **validated(ReactionBody, body))


@faults.as_problems()
def get_counts(
    message_ids: Iterable[UUID | str], *, user_id: str | None = None
) -> dict[UUID, Counts]:
    """Of up to 100 messages. With a user, those that they may not see are left out."""
    ids = validated(_Ids, _given(message_ids=list(message_ids), user_id=user_id))
    return {
        found["message_id"]: Counts(
            found["likes"],
            found["dislikes"],
            found["my_reaction"],
            {group["emoji"]: group["count"] for group in found["emoji"]},
        )
        for found in selectors.summaries(ids["message_ids"], viewer=user_id)
    }


def delete_message(message_id: UUID | str) -> None:
    messages.delete_message(**validated(_Ids, {"message_id": message_id}))


def delete_session(session_id: UUID | str) -> None:
    sessions.delete_session(**validated(_Ids, {"session_id": session_id}))


def erase_user(user_id: str) -> None:
    users.erase_user(**validated(_Ids, {"user_id": user_id}))
