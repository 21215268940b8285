"""Whether one arm is liked more than another, however often that is asked.

The interval is an asymptotic confidence sequence: Waudby-Smith, Arbour, Sinha, Kennedy and Ramdas,
"Time-uniform central limit theory and asymptotic confidence sequences", arXiv 2103.06476,
theorem 2.2. Each voter counts once in an arm, with their own like rate there.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from reactions.insights.findings.intervals import Group

# Below the 5% that is promised, since the theorem holds only in the limit.
ALPHA = 0.03
# The sequence is at its tightest near this many voters in all.
TIGHTEST_AT = 500
RHO_SQUARED = (-2 * math.log(ALPHA) + math.log(1 - 2 * math.log(ALPHA))) / TIGHTEST_AT
# Below this, no number of voters is worth naming.
NEGLIGIBLE = 0.005

Voters = Mapping[tuple[int, int, int, int], int]
"""How many voters there are with each number of likes and of votes in a, and then in b."""


@dataclass(frozen=True)
class Comparison:
    a: Group
    b: Group
    difference: float | None = None
    difference_low: float = -1
    difference_high: float = 1
    voters_needed: int | None = None
    """Roughly how many more would settle a difference of this size."""

    @property
    def verdict(self) -> str:
        if self.difference_low > 0:
            return "better"
        return "worse" if self.difference_high < 0 else "unclear"


def compare(voters: Voters) -> Comparison:
    in_a, in_b = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for (likes_a, votes_a, likes_b, votes_b), count in voters.items():
        if votes_a:
            in_a[likes_a, votes_a] += count
        if votes_b:
            in_b[likes_b, votes_b] += count
    groups = Group.of(in_a), Group.of(in_b)
    if not (in_a and in_b):
        return Comparison(*groups)

    size_a, size_b = in_a.total(), in_b.total()
    mean_a, mean_b = (
        sum(y / n * k for (y, n), k in arm.items()) / arm.total() for arm in (in_a, in_b)
    )
    # One term for each voter, so that one who is in both arms is compared with themselves.
    variance = sum(
        count * ((nb and (yb / nb - mean_b) / size_b) - (na and (ya / na - mean_a) / size_a)) ** 2
        for (ya, na, yb, nb), count in voters.items()
    )
    # As if each arm had one more voter who disagrees, since a few may all agree by chance.
    variance += 1 / size_a**2 + 1 / size_b**2
    difference, size = mean_b - mean_a, 4 / (1 / size_a + 1 / size_b)
    margin = _margin(variance, size)

    growth = 1.0
    while abs(difference) > NEGLIGIBLE and _margin(variance / growth, size * growth) >= abs(
        difference
    ):
        growth *= 1.05
    needed = int(float(f"{math.ceil((growth - 1) * sum(voters.values())):.2g}"))
    ends = max(difference - margin, -1), min(difference + margin, 1)
    return Comparison(*groups, difference, *ends, needed or None)


def _margin(variance: float, voters: float) -> float:
    scaled = voters * RHO_SQUARED
    return math.sqrt(variance * 2 * (scaled + 1) / scaled * math.log(math.sqrt(scaled + 1) / ALPHA))
