"""What every format is made of: votes, or judged answers, from one snapshot in constant memory."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from chat_engine.conversations.models import Message
from chat_engine.db import alias
from chat_engine.db.schema import read_sql
from chat_engine.encoding import to_json
from reactions.insights.exports.gaps import LeftOut
from reactions.insights.exports.transcript import Chat, Turn, chat_of
from reactions.insights.filters import Filters
from reactions.models import Feedback

Chosen = Filters | QuerySet[Feedback]
Lines = Iterator[str | LeftOut]

REACTION = ("user_id", "reaction_type", "comment", "tags", "created_at", "updated_at")
HELD_AS_JSON = ("metadata", "private_metadata", "content", "parts")
VOTE = ("message_id", "session_id", "space_id", *REACTION, *HELD_AS_JSON[:2], "before_edit")
# Valid inside a JSON string, yet a line break to `splitlines` and some readers.
LINE_BREAKS = re.compile("[\x85\u2028\u2029]")


@dataclass
class Answer:
    """A row of sql/judged.sql."""

    message_id: str
    family: str
    """The same for the replies to one parent."""
    is_chosen: bool
    """False for one that is there only beside another reply to its parent."""
    own: list[Any]
    hidden: bool
    before: list[list[Any]]
    """Its question, or in a chat every turn before it."""
    likes: int
    dislikes: int
    correction: str | None
    was_rewritten: bool
    tools: list[dict[str, Any]] | None
    complaints: list[tuple[str | None, list[str]]] | None

    def margin(self) -> int:
        """Likes less dislikes, among the votes for this prompt and text as they read now."""
        if self.likes == self.dislikes:
            raise LeftOut("rewritten" if self.was_rewritten and not self.likes else "tie")
        return self.likes - self.dislikes

    def verdict(self, *, as_chat: bool) -> int:
        """A hidden answer is never one to imitate. The plain formats keep it as one to avoid."""
        if self.hidden and (as_chat or self.likes > self.dislikes):
            raise LeftOut("hidden")
        return self.margin()

    def chat(self) -> Chat:
        return chat_of([Turn(*turn) for turn in self.before], Turn(*self.own))

    def exchange(self) -> Chat:
        """Only its question and its text."""
        if not self.before:
            raise LeftOut("no_question")
        texts = {"user": Turn(*self.before[0]).text(), "assistant": Turn(*self.own).text()}
        return [{"role": role, "content": text} for role, text in texts.items()]


def votes(chosen: Chosen, columns: Sequence[str], *, at_once: int) -> Iterator[tuple[Any, ...]]:
    rows = _feedback(chosen)
    # Long values are turned into text only after the sort, which then carries mere pointers.
    listed = ", ".join(f"{name}::text" if name in HELD_AS_JSON else name for name in columns)
    sql = f"{read_sql(__package__, 'votes')} SELECT {listed} FROM sorted"
    return _rows({"chosen": rows.values("message_id", *REACTION)}, sql, at_once)


def count(chosen: Chosen) -> int:
    return _feedback(chosen).count()


def judged(
    chosen: Chosen, *, as_chat: bool, in_families: bool = False, as_tests: bool = False
) -> Iterator[Answer | LeftOut]:
    """Filters choose the answers, and all of an answer's votes judge it.

    `in_families` brings the other replies to each one's parent. `as_tests` needs a dislike or a
    correction.
    """
    answers = chosen.answers() if isinstance(chosen, Filters) else Message.objects.all()
    rows = _feedback(chosen)
    is_narrow = chosen.narrows_votes if isinstance(chosen, Filters) else bool(rows.query.where)
    sql = read_sql(__package__, "judged").format(
        is_narrow=is_narrow, as_chat=as_chat, in_families=in_families, as_tests=as_tests
    )
    tables = {"allowed": answers.values("message_id"), "chosen": rows.values("message_id")}
    for (row,) in _rows(tables, sql, 20):
        fields = json.loads(row)
        yield LeftOut(**fields) if "reason" in fields else Answer(**fields)


def each(answers: Iterator[Answer | LeftOut], record: Callable[[Answer], object]) -> Lines:
    for answer in answers:
        try:
            yield answer if isinstance(answer, LeftOut) else line(record(answer))
        except LeftOut as gap:
            yield gap


def line(record: object) -> str:
    text = to_json(record)
    return f"{text if text.isascii() else LINE_BREAKS.sub(_escaped, text)}\n"


def _feedback(chosen: Chosen) -> QuerySet[Feedback]:
    return chosen.feedback() if isinstance(chosen, Filters) else chosen


def _escaped(found: re.Match[str]) -> str:
    return f"\\u{ord(found[0]):04x}"


def _rows(tables: dict[str, Any], rest: str, at_once: int) -> Iterator[tuple[Any, ...]]:
    compiled = {name: rows.order_by().query.sql_with_params() for name, rows in tables.items()}
    start = ", ".join(f"{name} AS ({sql})" for name, (sql, _) in compiled.items())
    with alias.atomic(), alias.connection().chunked_cursor() as cursor:
        # A cursor is otherwise planned for its first rows, at the cost of the rest.
        alias.connection().cursor().execute(
            "SET LOCAL cursor_tuple_fraction = 1; SET LOCAL jit = off"
        )
        cursor.execute(f"WITH {start}\n{rest}", [p for _, own in compiled.values() for p in own])
        while rows := cursor.fetchmany(at_once):
            yield from rows
