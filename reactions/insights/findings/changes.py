"""When the like rate changed, and where: for one metadata value, by the mix of them, or overall."""

import math
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from statistics import NormalDist
from typing import NamedTuple

from reactions.insights.findings.shifts import Point, Step, mean, step_on, steps

# The chance of a false finding is shared among the series, and among about ten days that count.
ALPHA, DAYS_THAT_COUNT = 0.01, 10
FEWEST_VOTERS, MOST_VALUES, MOST_CHANGES = 15, 20, 3

Value = tuple[int, str | None]
"""A key, by its place in `values`, and one of its values."""


class Votes(NamedTuple):
    """One voter's on one day, on answers with the same metadata. The day is a date's ordinal."""

    voter: Hashable
    day: int
    likes: int
    votes: int
    values: Sequence[str | None]


class Change(NamedTuple):
    cause: str
    value: Value | None
    day: int
    size: float
    start: int | None
    """The day of the change before it, from which the old rate held."""


def find(votes: Sequence[Votes]) -> list[Change]:
    """The latest change of each series that has one. Each is taken out before the next."""
    points = _without_weekends(_weighted(votes))
    series = _series(points)
    threshold = NormalDist().inv_cdf(1 - ALPHA / (2 * DAYS_THAT_COUNT * len(series)))
    found: list[Change] = []
    while len(found) < MOST_CHANGES:
        history = {
            value: steps([points[n] for n in own], threshold) for value, own in series.items()
        }
        clearest = max(history, key=lambda v: max((abs(s.z) for s in history[v]), default=0))
        if not history[clearest]:
            break
        change, points = _explained(points, clearest, [step.day for step in history[clearest]])
        if any((each.cause, each.value) == (change.cause, change.value) for each in found):
            break
        found.append(change)
    return found


def _weighted(votes: Sequence[Votes]) -> list[Point]:
    """A voter's day weighs one however much they vote, and less if they come on many days."""
    on_day = Counter[tuple[Hashable, int]]()
    for each in votes:
        on_day[each.voter, each.day] += each.votes
    days = Counter(voter for voter, _ in on_day)
    return [
        Point(voter, day, likes / n, n / on_day[voter, day] / math.sqrt(days[voter]), values)
        for voter, day, likes, n, values in votes
    ]


def _without_weekends(points: list[Point]) -> list[Point]:
    """Once there are three of them, their own level is no news."""
    weekends = {(p.day + 1) // 7 for p in points if p.day % 7 in (6, 0)}
    return _levelled(points, lambda p: p.day % 7 in (6, 0)) if len(weekends) > 2 else points


def _series(points: Sequence[Point]) -> dict[Value | None, Sequence[int]]:
    """The places of each one's points. None is the whole."""
    places: dict[Value, list[int]] = defaultdict(list)
    for place, point in enumerate(points):
        for value in enumerate(point.values):
            places[value].append(place)
    series: dict[Value | None, Sequence[int]] = {None: range(len(points))}
    tried = Counter[int]()
    for value, own in sorted(places.items(), key=lambda item: -len(item[1])):
        tried[value[0]] += 1
        is_worth_it = len({points[n].voter for n in own}) >= FEWEST_VOTERS
        if is_worth_it and len(own) < len(points) and tried[value[0]] <= MOST_VALUES:
            series[value] = own
    return series


def _explained(
    points: list[Point], value: Value | None, days: list[int]
) -> tuple[Change, list[Point]]:
    """The last of these steps with its cause, and the points as they would be without them."""
    day, start = days[-1], days[-2] if days[1:] else None
    since = [p for p in points if start is None or p.day >= start]
    if value:
        own, rest = ([p for p in since if _has(p, value) == side] for side in (True, False))
        if _stands_apart(step := step_on(own, day), step_on(rest, day)):
            level = _levelled((p for p in points if _has(p, value)), lambda p: bisect(days, p.day))
            flat = iter(level)
            left = [next(flat) if _has(p, value) else p for p in points]
            return Change("segment", value, day, step.size, start), left
    step = step_on(since, day)
    left = _levelled(points, lambda p: bisect(days, p.day))
    if grown := _mix(since, step):
        key = grown[0]
        left = _levelled(_levelled(points, lambda p: p.values[key]), lambda p: bisect(days, p.day))
    return Change("mix" if grown else "overall", grown, day, step.size, start), left


def _stands_apart(own: Step, rest: Step) -> bool:
    """Whether the other votes did not change with it, or clearly less."""
    sign = math.copysign(1, own.size)
    gap = sign * (own.size - rest.size) / math.hypot(own.error, rest.error)
    return gap > 3.5 or (gap > 2 and sign * rest.z < 2)


def _mix(points: list[Point], step: Step) -> Value | None:
    """The value whose share grew, if little is left of the step within one key's values.

    Kitagawa, "Components of a difference between two rates", 1955.
    """
    within = {
        key: step_on(_levelled(points, lambda p, key=key: p.values[key]), step.day)  # type: ignore[misc]
        for key in range(len(points[0].values))
    }
    key = min(within, key=lambda key: within[key].size / step.size, default=None)
    if key is None or within[key].size / step.size > 0.5 or abs(within[key].z) > 3:
        return None
    totals = {side: sum(p.weight for p in points if (p.day >= step.day) == side) for side in (0, 1)}
    growth: dict[str | None, float] = defaultdict(float)
    for p in points:
        growth[p.values[key]] += (
            p.weight / totals[1] if p.day >= step.day else -p.weight / totals[0]
        )
    return key, max(growth, key=growth.__getitem__)


def _has(point: Point, value: Value) -> bool:
    return point.values[value[0]] == value[1]


def _levelled(points: Iterable[Point], part_of: Callable[[Point], Hashable]) -> list[Point]:
    """With each part's mean moved to that of the whole."""
    listed, parts = list(points), defaultdict(list)
    for point in listed:
        parts[part_of(point)].append(point)
    whole = mean(listed)
    lift = {part: whole - mean(own) for part, own in parts.items()}
    return [Point(p.voter, p.day, p.rate + lift[part_of(p)], p.weight, p.values) for p in listed]
