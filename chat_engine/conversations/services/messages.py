import hashlib
import json
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.utils import timezone

from chat_engine.conversations.models import Message, Session
from chat_engine.db import locks, queries
from chat_engine.db.writes import bulk_write, write
from chat_engine.encoding import plain, to_json
from chat_engine.errors import Conflict, MessageNotFound, Problem, SessionNotFound
from chat_engine.ids import shown

REGISTERED = ("session_id", "role", "content", "parent_message_id", "metadata", "private_metadata")
# The host may change one later, and need not give the other. So they count only where given.
OPTIONAL = ("hidden", "created_at")

# In key order, so that two overlapping batches cannot deadlock.
INSERT = """
    INSERT INTO messages SELECT * FROM json_populate_recordset(NULL::messages, %s)
    ORDER BY message_id ON CONFLICT DO NOTHING RETURNING message_id
"""


@write
def put_messages(
    drafts: Sequence[dict[str, Any]], *, called: str = ""
) -> list[tuple[Message, bool]]:
    """Stores all of them or none, and says of each whether it is new.

    A refusal names its draft as an item of the list `called`.
    """
    now = timezone.now()
    # A microsecond apart, so that the session lists them in the order given.
    wanted = [_new(draft, now + timedelta(microseconds=n)) for n, draft in enumerate(drafts)]
    locks.hold(sessions={message.session_id for message in wanted})
    sessions = Session.objects.filter(pk__in={message.session_id for message in wanted})
    known = set(sessions.values_list("pk", flat=True))
    firsts = {m.pk: m for m in reversed(wanted) if m.session_id in known}
    created = {pk for (pk,) in queries.rows(INSERT, [to_json([_row(m) for m in firsts.values()])])}
    stored = Message.objects.in_bulk([message.pk for message in wanted])

    outcomes = []
    for index, (draft, message) in enumerate(zip(drafts, wanted, strict=True)):
        try:
            if message.session_id not in known:
                path = f"/sessions/{shown(message.session_id)}"
                raise SessionNotFound(f"No such session: create it with PUT {path}.")
            is_new = message.pk in created and firsts[message.pk] is message
            outcomes.append((_settle(draft, message, stored.get(message.pk)), is_new))
        except Problem as problem:
            raise problem.about(f"{called}[{index}]") if called else problem from None
    return outcomes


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


def registration_of(message: Message, **given: Any) -> UUID:
    """Without the author, who may be erased."""
    fields = {name: getattr(message, name) for name in REGISTERED} | given
    text = json.dumps(fields, sort_keys=True, default=plain)
    return UUID(bytes=hashlib.sha256(text.encode()).digest()[:16])


def _new(draft: dict[str, Any], now: datetime) -> Message:
    message = Message(**{"created_at": now, "author_rewritten": False, **draft})
    given = {name: draft[name] for name in OPTIONAL if draft.get(name)}
    message.registration = registration_of(message, **given)
    return message


def _row(message: Message) -> dict[str, Any]:
    return {field.attname: field.pre_save(message, True) for field in Message._meta.fields}


def _settle(draft: dict[str, Any], wanted: Message, stored: Message | None) -> Message:
    if stored is None:
        raise Conflict(f"Message {wanted} was deleted during this request.")
    compared = [*REGISTERED, *(name for name in OPTIONAL if name in draft)]
    if wanted.registration == stored.registration:
        compared = []
    # Once an erasure or a merge has replaced the author, a repeat cannot be held to them.
    if not (stored.author_rewritten or (stored.author_rewritten, stored.author_id) == (None, None)):
        compared.append("author_id")
    if changed := [name for name in compared if getattr(wanted, name) != getattr(stored, name)]:
        raise Conflict(
            f"Message {wanted} is registered with another {', '.join(changed)}. "
            "Content and metadata change by PATCH."
        )
    return stored
