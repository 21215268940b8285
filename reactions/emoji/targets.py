"""What an emoji reaction is on: a session, a message, a block, or a range of text in a block."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from uuid import UUID

from chat_engine.conversations.models import Message
from chat_engine.db import queries
from chat_engine.errors import InvalidField, MessageNotFound, SessionNotFound
from chat_engine.ids import to_confirm

FIELDS = ("session_id", "message_id", "block_id", "start", "end")


@dataclass(frozen=True)
class Target:
    session_id: UUID | None = None
    message_id: UUID | None = None
    block_id: str | None = None
    start: int | None = None
    end: int | None = None

    @classmethod
    def of(cls, source: Any) -> "Target":
        """From a mapping or a row that has the flat fields."""
        values = source if isinstance(source, dict) else vars(source)
        return cls(*(values.get(name) for name in FIELDS))

    @property
    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in FIELDS}

    @property
    def named(self) -> list[str | None]:
        """The ids that SQL must confirm."""
        return [to_confirm(self.session_id), to_confirm(self.message_id)]

    @cached_property
    def key(self) -> UUID:
        """One short value to index by. It is stored, so its recipe must never change."""
        if self.message_id is None:
            text = f"session/{self.session_id}"
        else:
            text = (
                f"message/{self.message_id}/{self.start or 0}/{self.end or 0}/{self.block_id or ''}"
            )
        return UUID(bytes=hashlib.sha256(text.encode()).digest()[:16])


@dataclass(frozen=True)
class Place:
    """A target that exists, with the rules of its session."""

    target: Target
    space_id: UUID | None
    anonymous: bool
    signed: bool


def locate(target: Target, *, viewer: str | None, hold: bool = False) -> Place:
    keys = target.session_id, target.message_id
    found = queries.rows(
        "SELECT * FROM chat_emoji_place(%s, %s, %s, %s) WHERE chat_emoji_is_named(%s, %s, %s)",
        [viewer, *keys, hold, *keys, target.named],
    )
    if not found:
        raise MessageNotFound if target.message_id else SessionNotFound
    if target.block_id is not None:
        _check_against_text(target)
    session_id, *rules = found[0]
    return Place(replace(target, session_id=session_id), *rules)


def _check_against_text(target: Target) -> None:
    message = Message.objects.only("content", "cleared").filter(pk=str(target.message_id)).first()
    if message is None:
        raise MessageNotFound
    text = message.blocks.get(str(target.block_id))
    if text is None:
        raise InvalidField("block_id", "The message has no such block.")
    if target.end is not None and target.end > len(text) and not message.cleared:
        raise InvalidField("end", f"The block's text has only {len(text)} code points.")
