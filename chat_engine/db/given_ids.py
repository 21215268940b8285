"""Keeping the ids that hosts give, and finding them again for the keys that rows hold."""

import json
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db import models
from django.db.models.query_utils import DeferredAttribute

from chat_engine import encoding
from chat_engine.db import queries
from chat_engine.errors import Conflict
from chat_engine.ids import MAX_LENGTH, Key, names, shown


class _Remembering(DeferredAttribute):
    field: "GivenId"

    def __set__(self, row: models.Model, given: str | None) -> None:
        vars(row)[self.field.attname] = given
        if given:
            vars(row)[self.field.of] = Key(given)


class GivenId(models.CharField):
    """The id behind the UUID column `of`, or null for a UUID. It fills itself from a `Key`, and
    a row that is read gets its `Key` back.
    """

    descriptor_class = _Remembering

    def __init__(self, of: str, **ignored: Any) -> None:
        self.of = of
        super().__init__(max_length=MAX_LENGTH, null=True, editable=False)

    def pre_save(self, model_instance: models.Model, add: bool) -> str | None:
        given = getattr(getattr(model_instance, self.of), "given", None)
        vars(model_instance)[self.attname] = given
        return given

    def deconstruct(self) -> Any:
        name, path, _, _ = super().deconstruct()
        return name, path, [self.of], {}


def named(key: UUID) -> models.Q:
    """Finds the row that an id names, as `ids.names` says."""
    return models.Q(pk=key, **({"given_id": key.given} if isinstance(key, Key) else {}))


def require_own(key: UUID, row: Any) -> None:
    """For an id that is being registered, and the row that has its key."""
    if not names(key, row.given_id):
        raise Conflict(f"The id {shown(key)} is taken: it has the same UUID key as another id.")


def _may_hide_an_id(value: object) -> bool:
    return type(value) is UUID and value.version == 5


def look_up(keys: Iterable[UUID]) -> dict[UUID, str]:
    """Each one's id as it was given. Most UUIDs and every `Key` need no query."""
    wanted = list(keys)
    found = {key: shown(key) for key in wanted if not _may_hide_an_id(key)}
    if hidden := list(set(wanted) - found.keys()):
        sql = "SELECT key, chat_given_id(key) FROM unnest(%s::uuid[]) AS key"
        found |= dict(queries.rows(sql, [hidden]))
    return found


def to_public_json(data: object) -> str:
    """JSON in which every key is the id that it stands for."""
    hidden: list[UUID] = []
    found: dict[UUID, str] = {}

    def plain(value: object) -> str:
        if type(value) is Key:
            return value.given or str(value)
        if not isinstance(value, UUID):
            return encoding.plain(value)
        if _may_hide_an_id(value):
            hidden.append(value)
        return found.get(value) or shown(value)

    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=plain).encode
    text = encode(data)
    if hidden:
        found |= look_up(hidden)
        text = encode(data)
    return text
