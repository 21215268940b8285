"""Registering sessions and messages together."""

from collections.abc import Sequence
from typing import Any

from chat_engine.conversations.models import Message, Session
from chat_engine.conversations.services.messages import put_messages
from chat_engine.conversations.services.sessions import put_session
from chat_engine.db import locks
from chat_engine.db.writes import write
from chat_engine.errors import Problem

Draft = dict[str, Any]


@write
def put_turn(
    *, messages: Sequence[Draft], sessions: Sequence[Draft] = ()
) -> tuple[list[tuple[Session, bool]], list[tuple[Message, bool]]]:
    """All or nothing. Says of each session and message whether it is new."""
    for space_id in sorted({draft["space_id"] for draft in sessions if draft.get("space_id")}):
        locks.share_space(space_id)
    put = {}
    for index, draft in sorted(enumerate(sessions), key=lambda item: item[1]["session_id"]):
        try:
            put[index] = put_session(**draft)
        except Problem as problem:
            raise problem.about(f"sessions[{index}]") from None
    return [put[index] for index in sorted(put)], put_messages(messages, called="messages")
