"""Changing a message's content and metadata."""

import json
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from chat_engine.conversations import content as contents
from chat_engine.conversations.models import Message
from chat_engine.conversations.services.messages import registration_of
from chat_engine.db import locks, queries
from chat_engine.db.writes import write
from chat_engine.encoding import MAX_METADATA_BYTES, to_json
from chat_engine.errors import InvalidField, MessageNotFound
from chat_engine.events import log
from chat_engine.parts import Point


@dataclass(frozen=True)
class Edit:
    message: Message
    """Locked, and with its new content."""
    old_blocks: dict[str, str]
    rewrites: bool
    """False if the text only grew."""


content_changed = Point[[Edit], None]("hooks")
"""May refuse the edit."""


@write
def edit_message(message_id: UUID, *, content: Any = None, **merges: dict[str, Any]) -> Message:
    """`merges` are `metadata` and `private_metadata`, in which None removes a key."""
    chosen = Message.objects.filter(pk=message_id)
    locks.hold(sessions=chosen.values_list("session_id", flat=True))
    # Waits for the reactions under way, so each is wholly before the edit or after it.
    if not (message := chosen.select_for_update().first()):
        raise MessageNotFound
    wanted = {name: _merged(name, getattr(message, name), merges[name]) for name in merges}
    wanted |= {} if content is None else {"content": content}
    changes: dict[str, Any] = {
        k: v for k, v in wanted.items() if _canonical(v) != _canonical(getattr(message, k))
    }
    if not changes:
        return message

    old_blocks = message.blocks
    rewrites = "content" in changes and not contents.only_grew(message.content, content)
    if rewrites:
        changes["edited_at"] = queries.value("SELECT clock_timestamp()")
    changes["registration"] = message.registration or registration_of(message)
    vars(message).update(changes)
    message.save(update_fields=changes)
    subject = {"session_id": message.session_id, "message_id": message.pk}
    log.append("message.edited", subject, space_id=message.session.space_id)
    if "content" in changes:
        content_changed.each(Edit(message, old_blocks, rewrites))
    return message


def _canonical(value: Any) -> str:
    """To Python, 1 equals true."""
    return json.dumps(value, sort_keys=True)


def _merged(name: str, stored: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    merged = {k: v for k, v in (stored | given).items() if v is not None or k not in given}
    if (size := len(to_json(merged).encode())) > MAX_METADATA_BYTES:
        raise InvalidField(name, f"Would take {size} bytes; the limit is {MAX_METADATA_BYTES}.")
    return merged
