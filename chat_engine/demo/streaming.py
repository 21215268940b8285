"""A canned answer that grows word by word, as a model's would."""

import secrets
from uuid import UUID

from chat_engine.conversations.selectors import get_message
from chat_engine.conversations.services import edits, messages
from chat_engine.demo.chats import ASSISTANT, USER
from chat_engine.ids import Key

QUESTION = "Which indexes can I drop?"
ANSWER = """Look for three kinds:

1. **Unused ones**, where `idx_scan` is 0 in `pg_stat_user_indexes`.
2. **Duplicates**, such as `(a)` beside `(a, b)`.
3. **Invalid ones**, which a failed build has left behind.

Check your replicas first, since *each counts its own scans*."""
STEP = 9


def ask() -> Key:
    """Registers the turn while its answer is still empty, and returns the answer's id."""
    question, answer = (Key(f"msg-{secrets.token_urlsafe(6)}") for _ in range(2))
    asked = {"message_id": question, "role": "user", "author_id": USER, "content": QUESTION}
    answered = {"message_id": answer, "role": "assistant", "parent_message_id": question}
    answered |= {"content": "", "metadata": {"model": "sample-large"}}
    messages.put_messages([{"session_id": ASSISTANT, **turn} for turn in (asked, answered)])
    return answer


def go_on(message_id: UUID) -> str:
    """Returns the text so far."""
    text = ANSWER[: len(get_message(message_id, viewer=None).text) + STEP]
    edits.edit_message(message_id, content=text)
    return text
