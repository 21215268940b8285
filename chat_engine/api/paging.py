"""Keyset paging."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from chat_engine.api.fields import Text, rendered
from chat_engine.cursors import KeyPart, decode_cursor, encode_cursor
from chat_engine.encoding import to_json

MAX_LIMIT = 1000
# A page ends with the result that reaches this, whatever its `limit`.
PAGE_BYTES = 4 * 1024 * 1024


class PageQuery(serializers.Serializer):
    cursor = Text(required=False, max_length=2000, help_text="The `next` of the page before.")
    limit = serializers.IntegerField(default=50, min_value=1, max_value=MAX_LIMIT)


@cache
def page_of(item: type[serializers.Serializer]) -> type[serializers.Serializer]:
    """The shape of a list of these items."""
    members = {"results": item(many=True), "next": Text(allow_null=True)}
    return type(f"{item.__name__.removesuffix('Answer')}Page", (serializers.Serializer,), members)


def cursor_key(query: dict[str, Any], *kinds: KeyPart) -> list[Any] | None:
    return decode_cursor(query["cursor"], *kinds) if "cursor" in query else None


def cut_page(
    rows: Sequence[Any], limit: int, key: Callable[[Any], Sequence[object]]
) -> tuple[Sequence[Any], str | None]:
    """Takes up to `limit + 1` rows, and returns the page and the cursor of the one after it."""
    return rows[:limit], encode_cursor(*key(rows[limit - 1])) if len(rows) > limit else None


def paginate(
    rows: QuerySet[Any],
    query: dict[str, Any],
    shape: type[serializers.Serializer] | Callable[[Any], object],
    order: dict[str, KeyPart],
    *,
    at_once: int = MAX_LIMIT + 1,
) -> dict[str, Any]:
    """`order` maps the fields of a unique sort key, as for `order_by`, to their types.

    `at_once` is how many rows to fetch at a time, where each may be large.
    """
    describe = partial(rendered, shape) if isinstance(shape, type) else shape
    key = cursor_key(query, *order.values())
    results: list[object] = []
    size = 0
    while True:
        wanted = min(at_once, query["limit"] + 1 - len(results))
        rest = rows.filter(after_key(list(order), key)) if key else rows
        fetched = list(rest.order_by(*order)[:wanted])
        for row in fetched:
            if key and (len(results) == query["limit"] or size >= PAGE_BYTES):
                return {"results": results, "next": encode_cursor(*key)}
            results.append(describe(row))
            size += size_of(results[-1])
            key = [getattr(row, name.lstrip("-")) for name in order]
        if len(fetched) < wanted:
            return {"results": results, "next": None}


def size_of(result: object) -> int:
    return len(to_json(result).encode(errors="replace"))


def after_key(order: list[str], key: list[Any]) -> Q:
    name, beyond = order[0].lstrip("-"), "lt" if order[0].startswith("-") else "gt"
    past = Q((f"{name}__{beyond}", key[0]))
    if len(order) == 1:
        return past
    # The first condition alone is what lets an index start at the cursor.
    return Q((f"{name}__{beyond}e", key[0])) & (past | after_key(order[1:], key[1:]))
