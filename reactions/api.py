"""The Python API for a host project: see docs/django.md.

Every function joins the caller's transaction, checks its input as the routes do, and raises a
`chat_engine.errors.Problem` when it refuses. A refusal leaves the transaction usable.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal
from uuid import UUID

from chat_engine import ids
from chat_engine.api.fields import Body, Id, Items, UserId, validated
from chat_engine.api.tokens import issue_token
from chat_engine.conversations.serializers import BulkBody, BulkMessage, BulkSession, EditBody
from chat_engine.conversations.services import edits, messages, sessions, turns
from chat_engine.db import faults
from chat_engine.users import services as users
from chat_engine.users.serializers import MergeBody
from reactions import selectors, services
from reactions.insights.api import (
    compare,
    export,
    export_summary,
    get_changes,
    get_stats,
    list_feedback,
    review_message,
)
from reactions.serializers import MAX_BATCH, ReactionBody
from reactions.services import Reacted
from reactions.signals import reaction_changed

__all__ = [
    "Counts",
    "Reacted",
    "compare",
    "delete_message",
    "delete_session",
    "edit_message",
    "erase_user",
    "export",
    "export_summary",
    "get_changes",
    "get_counts",
    "get_stats",
    "issue_token",
    "list_feedback",
    "merge_users",
    "react",
    "reaction_changed",
    "register_message",
    "register_messages",
    "register_session",
    "review_message",
]

ReactionType = Literal["like", "dislike", "none"]

AnyId = UUID | str | int
Content = str | Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Counts:
    likes: int
    dislikes: int
    my_reaction: str
    emoji: dict[str, int]
    """The first 20 emoji, with their counts."""


class CountsById(dict[Any, Counts]):
    """Its keys are the ids as given, or UUIDs. Any other form of an id finds its counts too."""

    def __init__(self, by_key: dict[UUID, Counts]) -> None:
        super().__init__({ids.as_given(key): counts for key, counts in by_key.items()})
        self._by_key = by_key

    def __missing__(self, message_id: object) -> Counts:
        with suppress(ValueError):
            return self._by_key[ids.Key(message_id)]
        raise KeyError(message_id)

    def __contains__(self, message_id: object) -> bool:
        return self.get(message_id) is not None

    def get(self, message_id: object, default: Any = None) -> Any:
        with suppress(KeyError):
            return self[message_id]
        return default


class _Ids(Body):
    session_id = Id(required=False)
    message_id = Id(required=False)
    user_id = UserId(required=False)
    message_ids = Items(child=Id(), required=False, max_length=MAX_BATCH)


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def register_session(
    session_id: AnyId,
    *,
    members: Iterable[str | int] | None = None,
    title: str | None = None,
    metadata: dict[str, Any] | None = None,
    space_id: AnyId | None = None,
    visibility: Literal["private", "space", "public"] | None = None,
    anonymous: bool | None = None,
    private_metadata: dict[str, Any] | None = None,
    created_at: datetime | None = None,
    tools: Sequence[Mapping[str, Any]] | Mapping[str, Any] | None = None,
) -> bool:
    """Creates or changes a session, and says whether it created it. What is None stays."""
    body = _given(
        members=members if members is None or isinstance(members, str) else list(members),
        title=title,
        metadata=metadata,
        space_id=space_id,
        visibility=visibility,
        anonymous=anonymous,
        private_metadata=private_metadata,
        created_at=created_at,
        tools=tools,
    )
    return sessions.put_session(**validated(BulkSession, {"session_id": session_id} | body))[1]


def register_message(
    message_id: AnyId,
    *,
    session_id: AnyId,
    role: str | None = None,
    content: Content | None = None,
    author_id: str | int | None = None,
    parent_message_id: AnyId | None = None,
    metadata: dict[str, Any] | None = None,
    private_metadata: dict[str, Any] | None = None,
    hidden: bool | None = None,
    created_at: datetime | None = None,
    **written: Any,
) -> bool:
    """Says whether the message is new. Registering it again with other values is a Conflict.

    `written` are the other fields of a model API's message, such as `tool_calls`.
    """
    body = _given(
        message_id=message_id,
        session_id=session_id,
        role=role,
        content=content,
        author_id=author_id,
        parent_message_id=parent_message_id,
        metadata=metadata,
        private_metadata=private_metadata,
        hidden=hidden,
        created_at=created_at,
    )
    return messages.put_messages([validated(BulkMessage, body | written)])[0][1]


def register_messages(
    messages: Iterable[Mapping[str, Any]], *, sessions: Iterable[Mapping[str, Any]] = ()
) -> list[bool]:
    """As `POST /messages`: all or nothing. Says of each message whether it is new."""
    body = validated(BulkBody, {"messages": list(messages), "sessions": list(sessions)})
    return turns.register(**body)[1]


def edit_message(
    message_id: AnyId,
    *,
    content: Content | None = None,
    metadata: dict[str, Any] | None = None,
    private_metadata: dict[str, Any] | None = None,
    **written: Any,
) -> None:
    """As `PATCH /messages/{id}`. Metadata merges by key, and None removes one."""
    body = _given(content=content, metadata=metadata, private_metadata=private_metadata) | written
    edits.edit_message(**validated(_Ids, {"message_id": message_id}), **validated(EditBody, body))


def react(
    message_id: AnyId,
    *,
    user_id: str | int,
    reaction_type: ReactionType,
    comment: str | None = None,
    tags: Sequence[str] | None = None,
) -> Reacted:
    """As the user would: their access and their rate limit apply."""
    body = _given(reaction_type=reaction_type, comment=comment, tags=tags)
    who = validated(_Ids, {"message_id": message_id, "user_id": user_id})
    return services.react(**who, **validated(ReactionBody, body))


@faults.as_problems()
def get_counts(message_ids: Iterable[AnyId], *, user_id: str | int | None = None) -> CountsById:
    """Of up to 100 messages. With a user, those that they may not see are left out."""
    asked = validated(_Ids, _given(message_ids=list(message_ids), user_id=user_id))
    return CountsById(
        {
            found["message_id"]: Counts(
                found["likes"],
                found["dislikes"],
                found["my_reaction"],
                {group["emoji"]: group["count"] for group in found["emoji"]},
            )
            for found in selectors.summaries(asked["message_ids"], viewer=asked.get("user_id"))
        }
    )


def delete_message(message_id: AnyId) -> None:
    messages.delete_message(**validated(_Ids, {"message_id": message_id}))


def delete_session(session_id: AnyId) -> None:
    sessions.delete_session(**validated(_Ids, {"session_id": session_id}))


def erase_user(user_id: str | int) -> None:
    users.erase_user(**validated(_Ids, {"user_id": user_id}))


def merge_users(from_user_id: str | int, into_user_id: str | int) -> None:
    """Joins a guest to an account."""
    body = {"from_user_id": from_user_id, "into_user_id": into_user_id}
    users.merge_users(**validated(MergeBody, body))
