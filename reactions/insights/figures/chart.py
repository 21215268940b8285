"""The geometry of the dashboard's chart, in percent of its plot: a template draws it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from reactions.insights.findings.intervals import Group

MAX_BARS = 92


@dataclass(frozen=True)
class Bar:
    first_day: date
    last_day: date
    group: Group
    x: float
    likes_height: float
    dislikes_height: float

    @property
    def y(self) -> float:
        return 100 - 100 * (self.group.like_rate or 0)


@dataclass(frozen=True)
class Chart:
    bars: list[Bar]
    days_per_bar: int
    tallest: int

    @property
    def line(self) -> str:
        return " ".join(f"{bar.x:.2f},{bar.y:.2f}" for bar in self.bars if bar.group.total)

    def x_of(self, day: date) -> float | None:
        """Where that day begins, if it is on the chart."""
        bars = (day - self.bars[0].first_day).days / self.days_per_bar
        return 100 * bars / len(self.bars) if 0 <= bars < len(self.bars) else None

    @property
    def ticks(self) -> list[Bar]:
        return self.bars[:: math.ceil(len(self.bars) / 5)]


def summed(groups: Iterable[Group]) -> Group:
    listed = list(groups)
    return Group(None, sum(g.likes for g in listed), sum(g.dislikes for g in listed))


def draw(days: list[Group], first: date, last: date) -> Chart:
    span = (last - first).days + 1
    step = math.ceil(span / MAX_BARS)
    count = math.ceil(span / step)
    groups = [Group(None, 0, 0)] * count
    for day in days:
        index = (date.fromisoformat(str(day.key)) - first).days // step
        groups[index] = summed([groups[index], day])
    tallest = max(1, *(group.total for group in groups))
    bars = [
        Bar(
            first + timedelta(days=index * step),
            min(last, first + timedelta(days=(index + 1) * step - 1)),
            group,
            x=100 * (index + 0.5) / count,
            likes_height=100 * group.likes / tallest,
            dislikes_height=100 * group.dislikes / tallest,
        )
        for index, group in enumerate(groups)
    ]
    return Chart(bars, step, tallest)
