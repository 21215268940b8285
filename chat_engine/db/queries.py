"""Running hand-written SQL on Django's connection."""

from collections.abc import Mapping, Sequence
from typing import Any

from chat_engine.db import alias

Params = Sequence[Any] | Mapping[str, Any] | None


def rows(sql: str, params: Params = None) -> list[tuple[Any, ...]]:
    with alias.connection().cursor() as cursor:
        cursor.execute(sql, params)
        return list(cursor.fetchall())


def value(sql: str, params: Params = None) -> Any:
    return rows(sql, params)[0][0]


def execute(sql: str, params: Params = None) -> int:
    """Returns how many rows the statement changed."""
    with alias.connection().cursor() as cursor:
        cursor.execute(sql, params)
        return int(cursor.rowcount)
