"""A record with any names, made into a checked row with ours."""

from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import lru_cache, reduce
from typing import Any

from rest_framework.serializers import ValidationError

from chat_engine.api import routing
from chat_engine.api.fields import Metadata, OneOf
from chat_engine.conversations.content_field import GivenContent
from chat_engine.conversations.models import Message
from chat_engine.ids import Key
from reactions.history import values
from reactions.history.files import OWN_EXPORT, simplified
from reactions.history.options import COLUMNS, REQUIRED, Options, Unreadable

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
    "before_edit": values.flag,
    "role": _by(OneOf(Message.Role.values), lambda role: str(role).strip().lower()),
    "content": _by(GivenContent()),
}


class Reader:
    def __init__(self, options: Options) -> None:
        self._options = options
        self._latest = datetime.now(UTC) + timedelta(days=1)
        self._plan = lru_cache(maxsize=100)(self._make_plan)
        self.unused: set[str] = set()
        self.noticed: Counter[str] = Counter()

    def row(self, record: Any, required: tuple[str, ...] = REQUIRED) -> Row:
        if not isinstance(record, dict):
            raise Unreadable("It is not an object.")
        given: Row = {}
        for name, path in self._plan(tuple(record)):
            value = record[path[0]] if len(path) == 1 else reduce(_within, path, record)
            if value is not None and value != "":
                given[name] = value
        for name in [name for name in given if "." in name]:
            column, _, key = name.partition(".")
            rest = values.from_json(given.get(column, {}))
            given[column] = rest | {key: given.pop(name)} if isinstance(rest, dict) else rest
        for name in required:
            if name not in given:
                raise Unreadable(
                    f"{name}: It is missing. If it has another name, use --map {name}=NAME."
                )
        return {name: self._read(name, value) for name, value in given.items() if name in READERS}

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

    def _make_plan(self, theirs: tuple[str, ...]) -> list[tuple[str, list[str]]]:
        """Where each of our columns is in a record with these keys."""
        # Our own export holds each id as it was given.
        self._options.ids_as_text |= OWN_EXPORT.issubset(theirs)
        by_name = {simplified(name): name for name in theirs}
        plan = []
        for ours, source in ({name: name for name in COLUMNS} | self._options.names).items():
            if source in theirs or simplified(source) in by_name:
                plan.append((ours, [source if source in theirs else by_name[simplified(source)]]))
            elif source.partition(".")[0] in theirs:
                plan.append((ours, source.split(".")))
        self.unused |= set(theirs[:100]) - {path[0] for _, path in plan}
        self.noticed.update(f"found {ours}" for ours, _ in plan)
        return plan


def _within(value: Any, key: str) -> Any:
    return value.get(key) if isinstance(value, dict) else None
