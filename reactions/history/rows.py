"""A record with any names, made into a checked row with ours."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from rest_framework.serializers import ValidationError

from chat_engine.api import routing
from chat_engine.api.fields import Metadata, OneOf, flattened
from chat_engine.conversations import said
from chat_engine.conversations.message_parts import to_store
from chat_engine.conversations.models import Message
from chat_engine.conversations.services.repeats import digest
from chat_engine.ids import Key
from reactions.history import values
from reactions.history.columns import Columns
from reactions.history.options import REQUIRED, Options, Unreadable

REMEMBERED = 500

Row = dict[str, Any]
Read = Callable[[Any, Options], Any]


def _by(field: Any, prepare: Callable[[Any], Any] = lambda value: value) -> Read:
    """As the API would check it."""

    def read(value: Any, options: Options) -> Any:
        try:
            return field.run_validation(prepare(value))
        except ValidationError as error:
            raise Unreadable(
                str(error.detail[0] if isinstance(error.detail, list) else error.detail)
            ) from None

    return read


def _remembering(read: Read) -> Read:
    """For a column with few different values."""
    known: dict[str, Any] = {}

    def remembered(value: Any, options: Options) -> Any:
        if (text := repr(value)) not in known:
            if len(known) == REMEMBERED:
                known.clear()
            known[text] = read(value, options)
        return known[text]

    return remembered


def _new_id(name: str) -> Read:
    def read(value: Any, options: Options) -> str:
        text = values.any_id(value, options)
        if ("/" in text or text in "..") and (
            reason := routing.why_no_path_reaches(name, Key(text))
        ):
            raise Unreadable(reason)
        return text

    return read


def _role(value: Any) -> str:
    return said.ROLES.get(role := str(value).strip().lower(), role)


def _words(given: Row) -> Row:
    """A row's `content` may itself be a message of a model API."""
    message = {name: given[name] for name in WORDS if name in given}
    if isinstance(inner := message.get("content"), dict) and inner.keys() & {"role", "type"}:
        message = inner
    try:
        for name in message.keys() & {"parts", "tool_calls"}:
            message[name] = values.from_json(message[name])
        found, rest = said.split(message, ())
    except ValidationError as error:
        raise Unreadable(": ".join(next(flattened(error.detail)))) from None
    words = {"content": found.content, "parts": to_store(found.parts)}
    words["role"] = rest.get("role") in Message.Role.values and rest["role"]
    return {name: value for name, value in words.items() if value}


def _question(answer: Row, asked: Any) -> Row:
    """The same words in one session are one question, so that their answers can be a pair."""
    shared = ("session_id", "space_id", "created_at", "updated_at", "hidden")
    try:
        question = _words({"content": asked if isinstance(asked, dict | list) else str(asked)})
    except Unreadable as fault:
        raise Unreadable(str(fault).replace("content", "question", 1)) from None
    id = f"question-{digest([answer.get('session_id'), question]).hex}"
    question["message_id"] = answer.setdefault("parent_message_id", id)
    question |= {name: answer[name] for name in shared if name in answer}
    return question | {"role": "user", "answer": answer["message_id"]}


READERS: dict[str, Read] = {
    **{name: _new_id(name) for name in ("message_id", "session_id", "space_id")},
    **dict.fromkeys(["user_id", "parent_message_id"], values.any_id),
    **dict.fromkeys(["created_at", "updated_at"], values.moment),
    **dict.fromkeys(
        ["metadata", "private_metadata"], _remembering(_by(Metadata(), values.from_json))
    ),
    "reaction_type": values.vote,
    "comment": values.comment,
    "tags": values.tags,
    **dict.fromkeys(["before_edit", "hidden"], values.flag),
    "role": _by(OneOf(Message.Role.values), _role),
}
WORDS = ("content", "parts", "tool_calls", "tool_call_id", "reasoning_content")


class Reader:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._latest = datetime.now(UTC) + timedelta(days=1)
        self.unused: set[str] = set()
        self.noticed: Counter[str] = Counter()
        self._columns = Columns(options, self.noticed, self.unused)

    def rows(self, record: Any, required: tuple[str, ...] = REQUIRED) -> list[Row]:
        """Its question, if it has one, and itself. None at all if `--where` leaves it out."""
        if not isinstance(record, dict):
            raise Unreadable("It is not an object.")
        if (given := self._columns.ours(record)) is None:
            self.noticed["not wanted"] += 1
            return []
        try:
            row = self._row(given, required)
        except Unreadable:
            # A bad row also shows what a 0 is not.
            with suppress(Unreadable):
                self.noticed[f"a {values.vote(given.get('reaction_type'), self._options)}"] += 1
            raise
        self.noticed[f"a {row.get('reaction_type')}"] += 1
        return [_question(row, given["question"]), row] if "question" in given else [row]

    def _row(self, given: Row, required: tuple[str, ...]) -> Row:
        for name in required:
            if name not in given:
                raise Unreadable(
                    f"{name}: It is missing. If it has another name, use --map {name}=NAME."
                )
        row = {name: self._read(name, value) for name, value in given.items() if name in READERS}
        if self._options.ids_per_session and "session_id" in row:
            for name in row.keys() & {"message_id", "parent_message_id"}:
                row[name] = self._read(name, f"{row['session_id']}:{row[name]}")
        return row if given.keys().isdisjoint(WORDS) else _words(given) | row

    def _read(self, name: str, value: Any) -> Any:
        try:
            read = READERS[name](value, self._options)
            return self._in_zone(read) if isinstance(read, datetime) else read
        except Unreadable as fault:
            raise Unreadable(f"{name}: {fault}") from None

    def _in_zone(self, moment: datetime) -> datetime:
        if moment.tzinfo is None:
            self.noticed["without a zone"] += 1
            moment = moment.replace(tzinfo=self._options.tz)
        if not values.EPOCH <= moment <= self._latest:
            raise Unreadable(f"{moment.date()} is in the future, or before 1970.")
        return moment.astimezone(UTC)
