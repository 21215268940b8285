"""Telling a repeat of a registration from a new message, and from a conflict."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from copy import copy
from datetime import UTC, datetime
from itertools import islice
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from chat_engine.conversations.models import Message
from chat_engine.db.given_ids import require_own
from chat_engine.encoding import plain
from chat_engine.errors import Conflict
from chat_engine.ids import shown
from chat_engine.removals import record

REGISTERED = ("session_id", "role", "content", "parent_message_id", "metadata", "private_metadata")
# The host may change one later, and need not give the other. So they count only where given.
OPTIONAL = ("hidden", "created_at")
AT_ONCE = 200
EVER = datetime.min.replace(tzinfo=UTC)

_canonical = json.JSONEncoder(sort_keys=True, default=plain).encode


def digest(value: object) -> UUID:
    return UUID(bytes=hashlib.sha256(_canonical(value).encode()).digest()[:16])


def registration_of(message: Any, **given: Any) -> UUID:
    """Without the author, who may be erased."""
    fields = {name: getattr(message, name) for name in (*REGISTERED, "parts")} | given
    return digest({k: v for k, v in fields.items() if k != "parts" or v})


def with_registration(message: Any, draft: dict[str, Any]) -> Any:
    given = {name: draft[name] for name in OPTIONAL if draft.get(name)}
    message.registration = registration_of(message, **given)
    return message


def said(message: Message) -> UUID:
    """A digest of what it says, or said until retention cleared it."""
    return message.cleared or digest_of_words(message.content, message.parts)


def digest_of_words(content: object, parts: object) -> UUID:
    return digest(content if content or not parts else parts)


def require_repeat(draft: dict[str, Any], wanted: Message, stored: Message) -> None:
    require_own(wanted.pk, stored)
    differences = [_differences(draft, each, stored) for each in _readings(draft, wanted)]
    if all(differences):
        raise Conflict(
            f"Message {wanted} is registered with another {', '.join(differences[0])}. "
            "Content and metadata change by PATCH."
        )


def _readings(draft: dict[str, Any], wanted: Message) -> Iterator[Message]:
    """A body as it is read today, and as release 1.1.0 stored it."""
    yield wanted
    if "said" in draft and draft["said"].as_released is not None:
        earlier = copy(wanted)
        earlier.content, earlier.parts = draft["said"].as_released, None
        yield with_registration(earlier, draft)


def _differences(draft: dict[str, Any], wanted: Message, stored: Message) -> list[str]:
    compared = [*REGISTERED, "parts", *(name for name in OPTIONAL if name in draft)]
    if wanted.registration == stored.registration:
        compared = []
    elif stored.cleared == said(wanted):
        compared = [name for name in compared if name not in ("content", "parts")]
    # Once an erasure or a merge has replaced the author, a repeat cannot be held to them.
    if not (stored.author_rewritten or (stored.author_rewritten, stored.author_id) == (None, None)):
        compared.append("author_id")
    return [name for name in compared if getattr(wanted, name) != getattr(stored, name)]


def remember_deleted(messages: QuerySet[Message]) -> None:
    """Each with the body that it was registered with, and the one that it has now."""
    rows = messages.iterator(AT_ONCE)
    while some := list(islice(rows, AT_ONCE)):
        record.remember("message", {shown(message.pk): {} for message in some})
        bodies = {body: _place(message) for message in some for body in _bodies(message)}
        record.remember("registration", bodies)


def were_deleted(drafts: Sequence[tuple[dict[str, Any], Message]]) -> set[UUID]:
    """A body that differs only by a `created_at` after the deletion is a new message."""
    drafts = [(draft, each) for draft, wanted in drafts for each in _readings(draft, wanted)]
    found = record.recall("registration", [b for _, wanted in drafts for b in _bodies(wanted)])

    def is_old(draft: dict[str, Any], exact: str, *bare: str) -> bool:
        times = [found[body].at for body in bare if body in found]
        return exact in found or any(draft.get("created_at", EVER) < at for at in times)

    return {wanted.pk for draft, wanted in drafts if is_old(draft, *_bodies(wanted))}


def _bodies(message: Message) -> list[str]:
    held = registration_of(message)
    cleared = registration_of(message, content=said(message), parts=None)
    return [f"{body} {message}" for body in (message.registration or held, held, cleared)]


def _place(message: Message) -> dict[str, Any]:
    """A question leaves a gap, across which no later answer may take its prompt."""
    is_question = message.speaker == Message.Role.USER and not message.imported
    return {"session_id": message.session_id, "asked_at": message.created_at} if is_question else {}
