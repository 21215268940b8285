"""Likes and dislikes in groups: from the tallies where they can answer, else from the rows."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Sum

from chat_engine.clock import offsets_of
from chat_engine.db import queries
from reactions.insights import facets
from reactions.insights.days import DAY_OF, LocalDay
from reactions.insights.figures import sources, tallies
from reactions.insights.filters import Filters
from reactions.insights.findings import voters
from reactions.insights.findings.dimensions import Dimension
from reactions.insights.findings.intervals import Group

LOCAL_DAY = DAY_OF.format("part")


class Stats:
    def __init__(self, filters: Filters) -> None:
        self._filters = filters
        on_tallies = filters.on_tallies()
        self._on_tallies = on_tallies if on_tallies is not None and tallies.catch_up() else None

    def with_voters(self, groups: list[Group], group_by: str | Dimension) -> list[Group]:
        """Their intervals then allow for repeat voters. It reads every vote under the filters."""
        if not any(group.total for group in groups):
            return [replace(group, voters=0) for group in groups]
        votes, keys = self._filters.feedback(), [group.key for group in groups]
        if group_by == "session":
            votes = votes.filter(message__session__in=[UUID(key) for key in keys if key])
        by = sources.dimension(group_by)
        if of_answers := facets.is_path(by.path):
            part = by.of(facets.as_value(facets.stored_at(by.path, "", "session__")))
        else:
            part = (
                LocalDay("updated_at", self._filters.tz)
                if by.path == "day"
                else sources.part_of(by)
            )
        found = voters.by_key(votes, part, keys, of_answers=of_answers)
        return [
            replace(g, voters=found[g.key].voters, design_effect=found[g.key].design_effect)
            for g in groups
        ]

    def totals(self) -> Group:
        return next(iter(self._groups("all", "key", 1)), Group(None, 0, 0))

    def by_key(self, group_by: str, *, limit: int, after: str | None = None) -> list[Group]:
        """The group without a key comes last."""
        return self._groups(group_by, 'key COLLATE "C"', limit, after)

    def largest(self, group_by: str | Dimension, *, limit: int) -> list[Group]:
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
        self, group_by: str | Dimension, order: str, limit: int, after: str | None = None
    ) -> list[Group]:
        inner, params = sources.votes(
            self._filters, self._on_tallies, group_by
        ).query.sql_with_params()
        # Summed before the key is made text, which for a day means a change of time zone.
        key = LOCAL_DAY if group_by == "day" else "part"
        zone = offsets_of(self._filters.tz)[::-1] if group_by == "day" else ()
        sql = f"""
            SELECT key, sum(up)::bigint, sum(down)::bigint FROM (
                SELECT {key}::text AS key, sum(up) AS up, sum(down) AS down
                FROM ({inner}) votes GROUP BY part
            ) parts
            WHERE %s::text IS NULL OR key IS NULL OR key COLLATE "C" > %s
            GROUP BY key HAVING sum(up) + sum(down) > 0 ORDER BY {order} LIMIT %s
        """
        return [Group(*row) for row in queries.rows(sql, [*zone, *params, after, after, limit])]
