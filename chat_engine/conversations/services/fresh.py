"""The quick way for a turn that is wholly new: see sql/fresh.sql."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.utils import timezone

from chat_engine.conversations.services.messages import Draft, fields_of
from chat_engine.db.together import Arguments, Together
from chat_engine.ids import shown

turns = Together("chat_add_fresh_turns")


def arguments_of(
    messages: Sequence[Draft],
    session: Draft | None,
    *,
    turn: UUID | None = None,
    replaces: bool = True,
    follows: UUID | None = None,
) -> Arguments | None:
    """None for a turn that is not for this way. `follows` is a message that must be there."""
    fields: dict[str, Any] = dict(session or {})
    places = {shown(draft["session_id"]) for draft in (*messages, *filter(None, [session]))}
    keys = {draft["message_id"] for draft in messages}
    if len(places) != 1 or not 0 < len(keys) == len(messages) or fields.get("anonymous"):
        return None
    key, members = fields.pop("session_id", messages[0]["session_id"]), fields.pop("members", None)
    if fields.get("space_id"):
        fields["space_given_id"] = _given(fields["space_id"])
    now = timezone.now()
    return {
        "session_id": key,
        "given_id": _given(key),
        "fields": fields if session else None,
        "members": members or [],
        "replaces": replaces and members is not None,
        "follows": follows,
        "keys": list(keys),
        "ids": list(map(shown, keys)),
        "messages": [fields_of(draft, now, n, turn) for n, draft in enumerate(messages)],
    }


def _given(key: UUID) -> str | None:
    return getattr(key, "given", None)
