"""The cheapest rows that can answer for a grouping. Each has a `part`, `up` and `down`."""

from typing import Any

from django.db.models import Case, F, Func, Q, QuerySet, TextField, Value, When
from django.db.models.functions import Cast

from reactions.insights import facets
from reactions.insights.filters import Filters, equals
from reactions.insights.models import MessageTally, Tally

NO_KEY = Cast(Value(None), TextField())
# The groupings that every tally has a column for.
COLUMNS = {"all": NO_KEY, "day": F("slot"), "space": F("space_id")}

Votes = QuerySet[Any, Any]


def votes(filters: Filters, on_tallies: Q | None, group_by: str) -> Votes:
    if on_tallies is None or group_by == "session" or (filters.tag and group_by == "tag"):
        return _from_reactions(filters, group_by)
    narrowed = [*filters.facets.items(), *([("tag", filters.tag)] if filters.tag else [])]
    if not narrowed:
        return _from_tallies(filters, on_tallies, group_by)
    [(dimension, value), *others] = narrowed
    if group_by in COLUMNS and value is not None and not others:
        chosen = Tally.objects.filter(on_tallies, dimension=dimension, value=value)
        return _summed(filters, chosen, COLUMNS[group_by])
    rows = message_tallies(filters, on_tallies)
    if group_by == "tag":
        return _summed(filters, rows.filter(tag__gt=""), F("tag"))
    part = COLUMNS.get(group_by) or facets.of_tallies(group_by)
    return _summed(filters, rows.filter(tag=filters.tag or ""), part)


def message_tallies(filters: Filters, on_tallies: Q) -> QuerySet[MessageTally]:
    values = (equals(facets.of_tallies(path), value) for path, value in filters.facets.items())
    return MessageTally.objects.filter(on_tallies, *values)


def _summed(filters: Filters, rows: QuerySet[Any], part: Any, sign: int = 1) -> Votes:
    up, down = (
        F(f"{kind}s") * (sign if filters.reaction_type in (None, kind) else 0)
        for kind in ("like", "dislike")
    )
    return rows.values(part=part, up=up, down=down)


def _from_reactions(filters: Filters, group_by: str) -> Votes:
    parts = {
        "all": NO_KEY,
        "day": Func("updated_at", function="chat_slot"),
        "session": F("message__session_id"),
        "space": F("message__session__space_id"),
        "tag": Func("tags", function="unnest"),
    }
    up, down = (Case(When(reaction_type=kind, then=1), default=0) for kind in ("like", "dislike"))
    part = parts.get(group_by) or facets.of_rows(group_by)
    return filters.feedback().values(part=part, up=up, down=down)


def _from_tallies(filters: Filters, condition: Q, group_by: str) -> Votes:
    everything = Tally.objects.filter(condition, dimension="all")
    if group_by in COLUMNS:
        return _summed(filters, everything, COLUMNS[group_by])
    chosen = Tally.objects.filter(condition, dimension=group_by)
    named = _summed(filters, chosen, F("value"))
    if group_by == "tag":
        return named
    # Messages without the key are what is left of the whole.
    rest = _summed(filters, everything, NO_KEY), _summed(filters, chosen, NO_KEY, -1)
    return named.union(*rest, all=True)
