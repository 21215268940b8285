"""Likes and dislikes in groups: from the tallies where they can answer, else from the rows."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.db.models import QuerySet, Sum

from chat_engine.db import queries
from chat_engine.errors import InvalidField
from reactions.insights import sources, tallies
from reactions.insights.facets import METADATA as METADATA
from reactions.insights.filters import Filters

Z_95 = 1.959964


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
        if self._on_tallies is None or self._filters.reaction_type == "like":
            rows, dislikes = self._filters.feedback().filter(reaction_type="dislike"), Sum(1)
        else:
            rows = sources.message_tallies(self._filters, self._on_tallies)
            rows, dislikes = (
                rows.filter(tag=self._filters.tag or "", dislikes__gt=0),
                Sum("dislikes"),
            )
        counted = rows.values_list("message_id").annotate(total=dislikes)
        return list(counted.order_by("-total", "message_id")[:limit])

    def _groups(
        self, group_by: str, order: str, limit: int, after: str | None = None
    ) -> list[Group]:
        inner, params = sources.votes(
            self._filters, self._on_tallies, group_by
        ).query.sql_with_params()
        # Summed before the key is made text, which for a day means a change of time zone.
        key = "(part AT TIME ZONE %s)::date" if group_by == "day" else "part"
        zone = [_known_to_the_database(self._filters.tz.key)] if group_by == "day" else []
        sql = f"""
            SELECT key, sum(up)::bigint, sum(down)::bigint FROM (
                SELECT {key}::text AS key, sum(up) AS up, sum(down) AS down
                FROM ({inner}) votes GROUP BY part
            ) parts
            WHERE %s::text IS NULL OR key IS NULL OR key COLLATE "C" > %s
            GROUP BY key HAVING sum(up) + sum(down) > 0 ORDER BY {order} LIMIT %s
        """
        return [Group(*row) for row in queries.rows(sql, [*zone, *params, after, after, limit])]


@cache
def _known_to_the_database(zone: str) -> str:
    if zone == "UTC" or queries.rows("SELECT 1 FROM pg_timezone_names WHERE name = %s", [zone]):
        return zone
    raise InvalidField("tz", "The database does not know this name of the time zone.")
