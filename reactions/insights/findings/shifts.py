"""Whether, and on which day, the mean of one series of votes shifted.

The day is where the standardised cumulative sum peaks, and each side is then searched again:
binary segmentation, as in Truong, Oudre and Vayatis, "Selective review of offline change point
detection methods", 2020. The test is a score test with errors clustered by voter: Cameron and
Miller, "A practitioner's guide to cluster-robust inference", 2015.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

# A smaller step may be real, but days differ by that much for no reason worth hearing.
SMALLEST = 0.03


class Point(NamedTuple):
    """One voter's votes of one day, on answers with the same metadata."""

    voter: Hashable
    day: int
    rate: float
    weight: float
    values: Sequence[str | None]


class Step(NamedTuple):
    day: int
    size: float
    error: float

    @property
    def z(self) -> float:
        return self.size / self.error


def mean(points: Sequence[Point]) -> float:
    return sum(p.rate * p.weight for p in points) / sum(p.weight for p in points)


def steps(points: Sequence[Point], threshold: float) -> list[Step]:
    """Oldest first."""
    found = step_on(points, day) if (day := _likeliest_day(points)) is not None else None
    if not found or abs(found.z) < threshold or abs(found.size) < SMALLEST:
        return []
    before, after = ([p for p in points if (p.day >= found.day) == side] for side in (0, 1))
    return [*steps(before, threshold), found, *steps(after, threshold)]


def step_on(points: Sequence[Point], day: int) -> Step:
    """The mean from this day on, less the mean before it."""
    after = sum(p.weight for p in points if p.day >= day)
    before = sum(p.weight for p in points if p.day < day)
    if not (before and after):
        return Step(day, 0, math.inf)
    pooled = mean(points)
    by_voter: dict[Hashable, float] = defaultdict(float)
    spread = shares = 0.0
    for voter, on, rate, weight, _ in points:
        share = weight / after if on >= day else -weight / before
        by_voter[voter] += share * (rate - pooled)
        spread += weight * (rate - pooled) ** 2
        shares += share * share
    # The first runs low where a few voters all agree, and the second where voters have tempers.
    variances = sum(each * each for each in by_voter.values()), spread / (before + after) * shares
    return Step(day, sum(by_voter.values()), math.sqrt(max(variances)) or math.inf)


def _likeliest_day(points: Sequence[Point]) -> int | None:
    weights: dict[int, float] = defaultdict(float)
    sums: dict[int, float] = defaultdict(float)
    for _, day, rate, weight, _ in points:
        weights[day] += weight
        sums[day] += weight * rate
    whole, total = sum(weights.values()), sum(sums.values())
    peaks, before, so_far = {}, 0.0, 0.0
    for day in sorted(weights):
        if before:
            peaks[day] = (so_far - total * before / whole) ** 2 / (before * (whole - before))
        before, so_far = before + weights[day], so_far + sums[day]
    return max(peaks, key=peaks.__getitem__, default=None)
