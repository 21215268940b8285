"""Counting votes by voter. The tallies know no voters, so this reads the votes themselves."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from django.db.models import (
    Case,
    F,
    Func,
    IntegerField,
    Q,
    QuerySet,
    Value,
    When,
)
from django.db.models.lookups import Exact

from chat_engine.conversations.models import Message
from chat_engine.db import alias, queries
from reactions.insights.findings.intervals import Group

Inner = tuple[str, Sequence[object]]

IS_LIKE = Case(When(reaction_type="like", then=1), default=0)
# The groups of 100,000 voters fit in this, and compiling would take longer than it saves.
ROOMY = "SET LOCAL work_mem = '128MB'; SET LOCAL jit = off; "


def rows(inner: QuerySet[Any, Any] | Inner, outer: str, after: Sequence[object] = ()) -> list[Any]:
    """`outer` has `{}` for the inner query. Its own parameters come after that."""
    sql, params = inner if isinstance(inner, tuple) else inner.query.sql_with_params()
    with alias.atomic():
        queries.execute(ROOMY)
        return queries.rows(outer.replace("{}", sql), [*params, *after])


class Arm(NamedTuple):
    votes: Q = Q()
    answers: Q = Q()


def _with_answers(
    votes: QuerySet[Any], of_votes: dict[str, Any], of_answers: dict[str, Any]
) -> Inner:
    """Behind a LEFT JOIN, PostgreSQL works an expression out once for a message, not for a vote."""
    own = votes.values("message_id", voter=F("user_id"), up=IS_LIKE, **of_votes)
    answers = Message.objects.values("message_id", **of_answers)
    (left, first), (right, second) = (each.query.sql_with_params() for each in (own, answers))
    return f"SELECT * FROM ({left}) v LEFT JOIN ({right}) a USING (message_id)", (*first, *second)


def _flag(condition: Q) -> Any:
    return Case(When(condition, then=True), default=False) if condition else Value(True)


def in_arms(votes: QuerySet[Any], arms: Sequence[Arm]) -> Counter[tuple[int, ...]]:
    """How many voters have each number of likes and of votes, in each arm in turn."""
    kinds = list(dict.fromkeys(arm.answers for arm in arms))
    inner = _with_answers(
        votes,
        {f"vote_{n}": _flag(arm.votes) for n, arm in enumerate(arms)},
        {f"answer_{n}": _flag(kind) for n, kind in enumerate(kinds) if kind},
    )
    marks = [
        f"vote_{n}" + (f" AND answer_{kinds.index(arm.answers)}" if arm.answers else "")
        for n, arm in enumerate(arms)
    ]
    sums = (f"count(*) FILTER (WHERE {arm}{more})" for arm in marks for more in (" AND up = 1", ""))
    columns = ", ".join(f"n{n}" for n in range(2 * len(arms)))
    sql = f"""
        SELECT count(*), {columns} FROM (
            SELECT {", ".join(sums)} FROM ({{}}) votes GROUP BY voter COLLATE "C"
        ) voters ({columns})
        GROUP BY {columns}
    """
    found = rows(inner, sql)
    return Counter({tuple(counts): voters for voters, *counts in found if any(counts)})


def groups(votes: QuerySet[Any], arms: Sequence[Arm]) -> list[Group]:
    each: list[Counter[tuple[int, int]]] = [Counter() for _ in arms]
    for counts, voters in in_arms(votes, arms).items():
        for own, likes, total in zip(each, counts[::2], counts[1::2], strict=True):
            if total:
                own[likes, total] += voters
    return [Group.of(own) for own in each]


def by_key(
    votes: QuerySet[Any], part: Any, keys: Collection[str | None], *, of_answers: bool = False
) -> dict[str | None, Group]:
    sql = """
        SELECT key, likes, total, count(*) FROM (
            SELECT part::text AS key, sum(up) AS likes, count(*) AS total FROM ({}) votes
            GROUP BY part, voter COLLATE "C"
        ) voters
        WHERE key IS NULL OR key = ANY (%s::text[]) GROUP BY key, likes, total
    """
    found: dict[str | None, dict[tuple[int, int], int]] = defaultdict(dict)
    inner = _with_answers(votes, *(({}, {"part": part}) if of_answers else ({"part": part}, {})))
    for key, likes, total, voters in rows(inner, sql, [list(keys)]):
        found[key][likes, total] = voters
    return {key: Group.of(found[key], key) for key in keys}


def one_in(many: int, field: str) -> Q:
    """Always the same ones, and those of a larger number are among those of half of it."""
    if many == 1:
        return Q()
    hashed = Func(field, template="hashtext(%(expressions)s::text)", output_field=IntegerField())
    return Q(Exact(hashed.bitand(many - 1), 0))
