"""What the admin's page of a comparison shows."""

from typing import Any

from reactions.insights.figures.stats import Stats
from reactions.insights.findings import asking
from reactions.insights.findings.dimensions import in_words
from reactions.insights.findings.forms import KeyedForm

VALUES_OFFERED = 50


def build(form: KeyedForm) -> dict[str, Any]:
    """Without a choice that this key has, it is of the two values with most votes."""
    groups = Stats(form.filters()).largest(form.dimension, limit=VALUES_OFFERED)
    values = [group.key for group in groups if group.key]
    chosen = [form.given.get(arm) for arm in "ab" if form.given.get("of", form.path) == form.path]
    arms = list(dict.fromkeys(filter(None, [*chosen, *sorted(values[:2])])))[:2]
    if len(arms) < 2:
        return {}
    found = asking.compare(form.filters(), form.path, *arms)
    points = [
        100 * (n or 0) for n in (found.difference_low, found.difference, found.difference_high)
    ]
    reach = max(10, *map(abs, points)) * 1.15
    return {
        "found": found,
        "options": [(value, in_words(value)) for value in dict.fromkeys([*values, *arms])],
        "arms": [
            {"field": field, "value": value, "name": in_words(value), "group": group}
            | {"link": form.link(key=None, a=None, b=None, of=None, **{form.path: value})}
            for field, value, group in zip("ab", arms, (found.a, found.b), strict=True)
        ],
        "points": [f"{each:+.0f}".replace("-", "\N{MINUS SIGN}") for each in points],
        "places": [0.5 + each / reach / 2 for each in points],
    }
