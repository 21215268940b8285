"""Which metadata keys are worth comparing by, and in which ranges their numbers fall."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from statistics import correlation
from typing import Any

from django.db.models import Case, Func, JSONField, QuerySet, TextField, Value, When
from django.db.models.lookups import IsNull, LessThan

from chat_engine.conversations.models import Message
from reactions.insights import facets

SAMPLE, MOST_KEYS, FEW_VALUES, COMMON_VALUES = 500, 50, 12, 20
NAMES_ONE_THING = re.compile(r"([._](id|ID|at|ts|seed|timestamp)|[a-z](Id|ID|At))$")


@dataclass(frozen=True)
class Dimension:
    path: str
    edges: Sequence[Decimal] = ()
    """Between its ranges. Without any, each value stands for itself."""

    @property
    def name(self) -> str:
        return self.path.removeprefix(facets.METADATA)

    @property
    def ranges(self) -> list[str]:
        """As a filter takes them."""
        ends = ["", *(f"{edge:f}" for edge in self.edges), ""]
        return [f"{low}..{high}" for low, high in pairwise(ends)] if self.edges else []

    def of(self, facet: Any) -> Any:
        """The group of a value, as an expression."""
        if not self.edges:
            return facet
        number = facets.as_number(facet)
        below = zip(self.edges, self.ranges, strict=False)
        return Case(
            When(IsNull(number, True), then=facet),
            *(When(LessThan(number, edge), then=Value(name)) for edge, name in below),
            default=Value(self.ranges[-1]),
            output_field=TextField(),
        )


def among(messages: QuerySet[Message]) -> dict[str, Dimension]:
    """By path, the model first. The messages are a sample, with the latest first."""
    both = (
        Func(f"{owner}metadata", f"{owner}private_metadata", function="jsonb_concat")
        for owner in ("", "session__")
    )
    flat = Func(*both, function="chat_facets", output_field=JSONField())
    return worth_trying(messages.values_list(flat, flat=True)[:SAMPLE])


def worth_trying(sample: Iterable[Mapping[str, str]]) -> dict[str, Dimension]:
    seen = defaultdict(list)
    for metadata in sample:
        for path, value in metadata.items():
            seen[path].append(value)
    order = sorted(seen, key=lambda p: (not p.endswith("model"), p.count("."), p))
    found = (_dimension(path, seen[path]) for path in order if facets.is_path(path))
    return {each.path: each for each in list(filter(None, found))[:MOST_KEYS]}


def _dimension(path: str, values: list[str]) -> Dimension | None:
    if values[0].startswith("{"):
        return None
    counts = Counter(values)
    is_scattered = len(counts) > 4 and len(counts) > 0.7 * len(values)
    numbers = [Decimal(value) for value in values if re.fullmatch(facets.NUMBER, value)]
    are_many = len(numbers) > 0.9 * len(values) and (is_scattered or len(counts) > FEW_VALUES)
    if are_many and _is_a_measure(path, numbers):
        return Dimension(path, _quartiles(sorted(numbers)))
    common = sum(count for _, count in counts.most_common(COMMON_VALUES))
    return None if is_scattered or common < len(values) / 2 else Dimension(path)


def _is_a_measure(path: str, numbers: list[Decimal]) -> bool:
    """An id is none, nor is a counter or a clock, which would explain any change."""
    if NAMES_ONE_THING.search(path) or max(map(abs, numbers)) >= 10**9:
        return False
    with_age = len(set(numbers)) > 20 and correlation([*map(float, numbers)], range(len(numbers)))
    return with_age > -0.97


def _quartiles(numbers: list[Decimal]) -> list[Decimal]:
    """With as few digits as keep them apart."""
    exact = {numbers[len(numbers) * quarter // 4] for quarter in (1, 2, 3)}
    for digits in range(1, 16):
        rounded = {Decimal(f"{each:.{digits}g}").normalize() for each in exact}
        if len(rounded) == len(exact) and numbers[0] <= min(rounded) <= max(rounded) <= numbers[-1]:
            break
    return sorted(rounded)


def in_words(value: str | None) -> str:
    match facets.range_of(value):
        case None:
            return value or "not set"
        case (None, high):
            return f"below {high:,f}"
        case (low, None):
            return f"{low:,f} or more"
        case (low, high):
            return f"{low:,f} to {high:,f}"
