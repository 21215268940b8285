"""The cheapest rows that can answer for a grouping. Each has a `part`, `up` and `down`."""

from typing import Any

from django.db.models import Case, F, Func, Q, QuerySet, TextField, Value, When
from django.db.models.functions import Cast

from reactions.insights import facets
from reactions.insights.filters import Filters
from reactions.insights.findings.dimensions import Dimension
from reactions.insights.models import MessageTally, Tally

NO_KEY = Cast(Value(None), TextField())
# The groupings that every tally has a column for.
COLUMNS = {"all": NO_KEY, "day": F("slot"), "space": F("space_id")}

Votes = QuerySet[Any, Any]


def votes(filters: Filters, on_tallies: Q | None, grouping: str | Dimension) -> Votes:
    by = dimension(grouping)
    group_by = by.path
    if on_tallies is None or group_by == "session" or (filters.tag and group_by == "tag"):
        return _from_reactions(filters, by)
    narrowed = [*filters.facets.items(), *([("tag", filters.tag)] if filters.tag else [])]
    if not narrowed:
        return _from_tallies(filters, on_tallies, by)
    [(name, value), *others] = narrowed
    if group_by in COLUMNS and value is not None and not others:
        chosen = Tally.objects.filter(on_tallies, _has(name, value), dimension=name)
        return _summed(filters, chosen, COLUMNS[group_by])
    rows = message_tallies(filters, on_tallies)
    if group_by == "tag":
        return _summed(filters, rows.filter(tag__gt=""), F("tag"))
    part = COLUMNS.get(group_by) or by.of(facets.of_tallies(group_by))
    return _summed(filters, rows.filter(tag=filters.tag or ""), part)


def message_tallies(filters: Filters, on_tallies: Q) -> QuerySet[MessageTally]:
    values = (facets.equals(facets.of_tallies(path), v) for path, v in filters.facets.items())
    return MessageTally.objects.filter(on_tallies, *values)


def _has(name: str, value: str) -> Q:
    return Q(value=value) if name == "tag" else facets.equals(F("value"), value)


def _summed(filters: Filters, rows: QuerySet[Any], part: Any, sign: int = 1) -> Votes:
    up, down = (
        F(f"{kind}s") * (sign if filters.reaction_type in (None, kind) else 0)
        for kind in ("like", "dislike")
    )
    return rows.values(part=part, up=up, down=down)


def part_of(grouping: str | Dimension) -> Any:
    """Of a vote."""
    by = dimension(grouping)
    parts = {
        "all": NO_KEY,
        "day": Func("updated_at", function="chat_slot"),
        "session": F("message__session_id"),
        "space": F("message__session__space_id"),
        "tag": Func("tags", function="unnest"),
    }
    return parts.get(by.path) or by.of(facets.of_rows(by.path))


def dimension(grouping: str | Dimension) -> Dimension:
    return Dimension(grouping) if isinstance(grouping, str) else grouping


def _from_reactions(filters: Filters, by: Dimension) -> Votes:
    up, down = (Case(When(reaction_type=kind, then=1), default=0) for kind in ("like", "dislike"))
    return filters.feedback().values(part=part_of(by), up=up, down=down)


def _from_tallies(filters: Filters, condition: Q, by: Dimension) -> Votes:
    group_by = by.path
    everything = Tally.objects.filter(condition, dimension="all")
    if group_by in COLUMNS:
        return _summed(filters, everything, COLUMNS[group_by])
    chosen = Tally.objects.filter(condition, dimension=group_by)
    named = _summed(filters, chosen, by.of(F("value")))
    if group_by == "tag":
        return named
    # Messages without the key are what is left of the whole.
    rest = _summed(filters, everything, NO_KEY), _summed(filters, chosen, NO_KEY, -1)
    return named.union(*rest, all=True)
