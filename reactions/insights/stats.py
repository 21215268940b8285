"""Likes and dislikes in groups: from the tallies where they can answer, else from the rows."""

import math
from dataclasses import dataclass
from typing import Any

from django.db.models import Case, F, Func, Q, QuerySet, Sum, TextField, Value, When
from django.db.models.functions import Cast, Left

from chat_engine.db import queries
from reactions.insights import tallies
from reactions.insights.filters import Filters
from reactions.insights.models import MessageTally, Tally

METADATA = "metadata."
Z_95 = 1.959964
NO_KEY = Cast(Value(None), TextField())


@dataclass(frozen=True)
class Group:
    key: str | None
    likes: int
    dislikes: int

    @property
    def total(self) -> int:
        return self.likes + self.dislikes

    @property
    def like_rate(self) -> float | None:
        return self.likes / self.total if self.total else None

    @property
    def like_rate_low(self) -> float:
        return max(0.0, self._wilson(-Z_95))

    @property
    def like_rate_high(self) -> float:
        return min(1.0, self._wilson(Z_95))

    def _wilson(self, z: float) -> float:
        spread = self.likes * self.dislikes / self.total if self.total else 0
        return (self.likes + z * z / 2 + z * math.sqrt(spread + z * z / 4)) / (self.total + z * z)


class Stats:
    def __init__(self, filters: Filters) -> None:
        self._filters = filters
        on_tallies = filters.on_tallies()
        self._on_tallies = on_tallies if on_tallies is not None and tallies.catch_up() else None

    def totals(self) -> Group:
        return next(iter(self._groups("all", "key", 1)), Group(None, 0, 0))

    def by_key(self, group_by: str, *, limit: int, after: str | None = None) -> list[Group]:
        """The group without a key comes last."""
        return self._groups(group_by, 'key COLLATE "C"', limit, after)

    def largest(self, group_by: str, *, limit: int) -> list[Group]:
        return self._groups(group_by, "sum(up) + sum(down) DESC, key", limit)

    def most_disliked(self, group_by: str, *, limit: int) -> list[Group]:
        return [g for g in self._groups(group_by, "sum(down) DESC, key", limit) if g.dislikes]

    def most_disliked_messages(self, *, limit: int) -> list[tuple[Any, int]]:
        """Each message's id, with its dislikes."""
        rows: QuerySet[Any]
        if self._on_tallies is None:
            rows, dislikes = self._filters.feedback().filter(reaction_type="dislike"), Sum(1)
        else:
            rows = MessageTally.objects.filter(self._on_tallies, tag="", dislikes__gt=0)
            dislikes = Sum("dislikes")
        counted = rows.values_list("message_id").annotate(total=dislikes)
        return list(counted.order_by("-total", "message_id")[:limit])

    def _groups(
        self, group_by: str, order: str, limit: int, after: str | None = None
    ) -> list[Group]:
        if self._on_tallies is None or group_by == "session":
            votes = _from_reactions(self._filters, group_by)
        else:
            votes = _from_tallies(self._on_tallies, group_by)
        inner, params = votes.query.sql_with_params()
        sql = f"""
            SELECT key, sum(up)::bigint, sum(down)::bigint FROM ({inner}) votes
            WHERE %s::text IS NULL OR key IS NULL OR key COLLATE "C" > %s
            GROUP BY key HAVING sum(up) + sum(down) > 0 ORDER BY {order} LIMIT %s
        """
        return [Group(*row) for row in queries.rows(sql, [*params, after, after, limit])]


def _votes(rows: QuerySet[Any], key: Any, up: Any, down: Any) -> QuerySet[Any, Any]:
    return rows.values(key=Cast(key, TextField()), up=up, down=down)


def _from_reactions(filters: Filters, group_by: str) -> QuerySet[Any, Any]:
    keys = {
        "all": NO_KEY,
        "day": Func("updated_at", template="(%(expressions)s AT TIME ZONE 'UTC')::date"),
        "session": "message__session_id",
        "space": "message__session__space_id",
        "tag": Func("tags", function="unnest"),
    }
    # Not a key transform, which would take a key of digits for an index into a list.
    name = Value(group_by.removeprefix(METADATA))
    both = Func("message__metadata", "message__private_metadata", function="jsonb_concat")
    value = Func(both, name, function="jsonb_extract_path_text")
    up, down = (Case(When(reaction_type=kind, then=1), default=0) for kind in ("like", "dislike"))
    return _votes(filters.feedback(), keys.get(group_by, Left(value, 200)), up, down)


def _from_tallies(condition: Q, group_by: str) -> QuerySet[Any, Any]:
    up, down = F("likes"), F("dislikes")
    everything = Tally.objects.filter(condition, dimension="all")
    if key := {"all": NO_KEY, "day": "day", "space": "space_id"}.get(group_by):
        return _votes(everything, key, up, down)
    chosen = Tally.objects.filter(condition, dimension=group_by)
    if group_by == "tag":
        return _votes(chosen, "value", up, down)
    # Messages without the key are what is left of the whole.
    rest = _votes(everything, NO_KEY, up, down), _votes(chosen, NO_KEY, -up, -down)
    return _votes(chosen, "value", up, down).union(*rest, all=True)
