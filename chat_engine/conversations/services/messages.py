from collections.abc import Sequence
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.utils import timezone

from chat_engine.conversations.models import Message, Session
from chat_engine.db import locks
from chat_engine.db.writes import bulk_write, write
from chat_engine.errors import Conflict, MessageNotFound, SessionNotFound

IMMUTABLE = ("session_id", "role", "content", "author_id", "parent_message_id", "metadata")


@write
def put_messages(drafts: Sequence[dict[str, Any]]) -> list[tuple[Message, bool]]:
    """Stores all of them or none, and says of each whether it is new."""
    now = timezone.now()
    # A microsecond apart, so that the session lists them in the order given.
    wanted = [
        Message(**draft, created_at=now + timedelta(microseconds=index))
        for index, draft in enumerate(drafts)
    ]
    _require_sessions({message.session_id for message in wanted})
    # Inserted in key order, so that two overlapping batches cannot deadlock.
    Message.objects.bulk_create(sorted(wanted, key=lambda new: new.pk), ignore_conflicts=True)
    stored = Message.objects.in_bulk([message.pk for message in wanted])
    return [_settle(message, stored.get(message.pk)) for message in wanted]


@write
def set_hidden(message_id: UUID, *, hidden: bool) -> None:
    if not Message.objects.filter(pk=message_id).update(hidden=hidden):
        raise MessageNotFound


@bulk_write
def delete_message(message_id: UUID) -> None:
    message = Message.objects.filter(pk=message_id)
    locks.hold(sessions=message.values_list("session_id", flat=True))
    if not message.delete()[0]:
        raise MessageNotFound


def _require_sessions(session_ids: set[UUID]) -> None:
    locks.hold(sessions=session_ids)
    known = Session.objects.filter(pk__in=session_ids).values_list("pk", flat=True)
    if missing := session_ids.difference(known):
        raise SessionNotFound(f"No such session: create it with PUT /sessions/{min(missing)}.")


def _settle(wanted: Message, stored: Message | None) -> tuple[Message, bool]:
    if stored is None:
        raise Conflict(f"Message {wanted.pk} was deleted during this request.")
    if stored.author_rewritten or (stored.author_rewritten is None and stored.author_id is None):
        # Who it was is no longer known here, so a repeat cannot be held to it.
        wanted.author_id = stored.author_id
    if changed := [name for name in IMMUTABLE if getattr(wanted, name) != getattr(stored, name)]:
        raise Conflict(f"Message {wanted.pk} cannot change; this differs in {', '.join(changed)}.")
    return stored, stored.created_at == wanted.created_at
