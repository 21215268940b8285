"""A 95% interval for a like rate, where one voter may have cast many votes.

It is Wilson's interval on the effective number of votes: Dean and Pagano, "Evaluating confidence
interval methods for binomial proportions in clustered surveys", 2015.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

Z_95 = 1.959964

Voters = Mapping[tuple[int, int], int]
"""How many voters there are with each number of likes and of votes."""


@dataclass(frozen=True)
class Group:
    key: str | None
    likes: int
    dislikes: int
    voters: int | None = None
    """None where only the votes were counted. Each is then taken for another voter's."""
    design_effect: float = 1

    @classmethod
    def of(cls, voters: Voters, key: str | None = None) -> "Group":
        likes = sum(y * count for (y, _), count in voters.items())
        votes = sum(n * count for (_, n), count in voters.items())
        return cls(key, likes, votes - likes, sum(voters.values()), design_effect(voters))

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
        p, n = self.like_rate or 0, self.total / self.design_effect
        return (n * p + z * z / 2 + z * math.sqrt(n * p * (1 - p) + z * z / 4)) / (n + z * z)


def design_effect(voters: Voters) -> float:
    """How many of these votes tell as much as one vote of a new voter."""
    count = sum(voters.values())
    votes = sum(n * each for (_, n), each in voters.items())
    if not votes:
        return 1
    p = sum(y * each for (y, _), each in voters.items()) / votes
    # If each voter always voted alike: Kish, "Survey sampling", 1965.
    worst = sum(n * n * each for (_, n), each in voters.items()) / votes
    if count == 1 or p in (0, 1):
        return worst
    # The jackknife, which leaves out one voter at a time.
    spread = sum(((y - p * n) / (votes - n)) ** 2 * each for (y, n), each in voters.items())
    seen = spread * (count - 1) / count / (p * (1 - p) / (votes - 1))
    # A few voters can agree by chance, so the worst case counts as one more of them.
    evidence = votes / worst - 1
    return min(max((evidence * seen + worst) / (evidence + 1), 1), worst)
