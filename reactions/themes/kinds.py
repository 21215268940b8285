"""The two kinds of text: how to find those that wait, and how a vote is tied to one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from chat_engine.conversations.content import text_of
from chat_engine.conversations.models import Message
from reactions.models import Reason
from reactions.themes.models import Comment, Question


@dataclass(frozen=True)
class Kind:
    of: str
    placed: Any
    vote_key: tuple[str, ...]
    """The columns that a vote and its text share."""
    texts: Callable[[list[Any]], dict[int, str]]
    """Of placed rows, by their ids."""
    at_once: int

    @property
    def table(self) -> str:
        return str(self.placed._meta.db_table)


def _comments(rows: list[Comment]) -> dict[int, str]:
    reasons = Reason.objects.filter(
        message__in={row.message_id for row in rows}, user_id__in={row.user_id for row in rows}
    )
    found = {
        (m, user): text for m, user, text in reasons.values_list("message", "user_id", "comment")
    }
    return {row.pk: found.get((row.message_id, row.user_id)) or "" for row in rows}


def _questions(rows: list[Question]) -> dict[int, str]:
    asked = Message.objects.filter(pk__in={row.question_id for row in rows if row.question_id})
    found: dict[Any, Any] = dict(asked.values_list("pk", "content"))
    return {row.pk: text_of(found.get(row.question_id, "")) for row in rows}


KINDS = {
    "comments": Kind("comments", Comment, ("message_id", "user_id"), _comments, 2000),
    "questions": Kind("questions", Question, ("message_id",), _questions, 500),
}
