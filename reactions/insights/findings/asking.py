"""The findings for a filter: what to read, and how to say it."""

import math
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Any

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from chat_engine.conversations.models import Message
from reactions.insights import facets
from reactions.insights.days import LocalDay
from reactions.insights.filters import EPOCH, Filters
from reactions.insights.findings import changes, comparisons, dimensions, voters
from reactions.insights.findings.intervals import Group

DAYS = 60
# Beyond this, changes are sought among the votes of a fixed sample of the voters.
MOST_VOTES = 30_000
MOST_KEYS = 12


@dataclass(frozen=True)
class Finding:
    direction: str
    since: date
    cause: str
    filter: dict[str, str]
    start: date | None
    """Of `before`, if an earlier change came within the period."""
    before: Group = Group(None, 0, 0)  # noqa: RUF009
    after: Group = Group(None, 0, 0)  # noqa: RUF009

    @property
    def text(self) -> str:
        where = "".join(
            f"{path.rpartition(facets.METADATA)[2]} {dimensions.in_words(value)}"
            for path, value in self.filter.items()
        )
        subject = where if self.cause == "segment" else "the like rate"
        rates = f"from {self.before.like_rate or 0:.0%} to {self.after.like_rate or 0:.0%}"
        moved = f", as traffic moved to {where}" if self.cause == "mix" else ""
        return (
            f"Since {self.since.day} {self.since:%B}, {subject} "
            f"{'fell' if self.direction == 'down' else 'rose'} {rates}{moved} "
            f"({self.after.voters:,} voters)"
        )

    @property
    def scope(self) -> dict[str, str]:
        """The filter of its two groups. A mix changes the rate of all votes."""
        return self.filter if self.cause == "segment" else {}


def compare(filters: Filters, by: str, a: str, b: str) -> comparisons.Comparison:
    arms = [voters.Arm(answers=_where({by: value})) for value in (a, b)]
    return comparisons.compare(voters.in_arms(filters.feedback(), arms))  # type: ignore[arg-type]


def changes_in(filters: Filters) -> list[Finding]:
    """The largest first."""
    filters = in_window(filters)
    return with_figures(filters, detect(filters))


def in_window(filters: Filters) -> Filters:
    if filters.since:
        return filters
    end = max(filters.until or timezone.now(), EPOCH) - timedelta(microseconds=1)
    last = min(end, timezone.now()).astimezone(filters.tz).date()
    return replace(filters, since=_midnight(last - timedelta(days=DAYS - 1), filters))


def detect(filters: Filters) -> list[Finding]:
    """Without their figures, which take another pass over all the votes."""
    votes = filters.feedback()
    if not (count := votes.count()):
        return []
    votes = votes.filter(voters.one_in(_power_of_two(count / MOST_VOTES), "user_id"))
    some = votes.filter(
        voters.one_in(_power_of_two(min(count, MOST_VOTES) / dimensions.SAMPLE), "message_id")
    )
    sample = Message.objects.filter(pk__in=list(some.values_list("message_id", flat=True)[:5000]))
    keys = list(dimensions.among(sample.order_by("-created_at")).values())[:MOST_KEYS]
    return [
        Finding(
            "down" if change.size < 0 else "up",
            date.fromordinal(change.day),
            change.cause,
            {keys[change.value[0]].path: change.value[1] or ""} if change.value else {},
            date.fromordinal(change.start) if change.start else None,
        )
        for change in changes.find(_by_voter_and_day(votes, keys, filters))
    ]


def with_figures(filters: Filters, found: list[Finding]) -> list[Finding]:
    if not found:
        return []
    arms = []
    for each in found:
        since = Q(updated_at__gte=_midnight(each.since, filters))
        start = Q(updated_at__gte=_midnight(each.start, filters)) if each.start else Q()
        arms += [voters.Arm(days, _where(each.scope)) for days in (start & ~since, since)]
    groups = iter(voters.groups(filters.feedback(), arms))
    whole = [replace(each, before=next(groups), after=next(groups)) for each in found]
    # One voter with most of the votes can turn the plain rates against what the voters did.
    agreed = [each for each in whole if (_rise(each) < 0) == (each.direction == "down")]
    return sorted(agreed, key=lambda each: -abs(_rise(each)))


def _rise(finding: Finding) -> float:
    return (finding.after.like_rate or 0) - (finding.before.like_rate or 0)


def _by_voter_and_day(
    votes: QuerySet[Any], keys: list[dimensions.Dimension], filters: Filters
) -> list[changes.Votes]:
    parts = {f"key_{n}": key.of(facets.of_rows(key.path)) for n, key in enumerate(keys)}
    day = LocalDay("updated_at", filters.tz)
    inner = votes.values(voter=F("user_id"), day=day, up=voters.IS_LIKE, **parts)
    listed = "".join(f", {name}" for name in parts)
    sql = f"""
        SELECT voter, day - date '0001-01-01' + 1, sum(up), count(*){listed}
        FROM ({{}}) votes GROUP BY voter, day{listed} ORDER BY day, voter COLLATE "C"{listed}
    """
    return [changes.Votes(*row[:4], row[4:]) for row in voters.rows(inner, sql)]  # type: ignore[call-arg]


def _where(metadata: dict[str, str]) -> Q:
    return Filters(metadata=metadata).on_answers("", "session__") if metadata else Q()


def _midnight(day: date, filters: Filters) -> datetime:
    return datetime.combine(day, time(), filters.tz)


def _power_of_two(at_least: float) -> int:
    return 1 << max(math.ceil(at_least) - 1, 0).bit_length()
