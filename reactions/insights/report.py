"""What the dashboard shows."""

from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone

from chat_engine.api.display import flattened
from chat_engine.api.fields import validated
from chat_engine.conversations.models import Message
from chat_engine.errors import InvalidFields
from reactions.insights import chart, facets
from reactions.insights.filters import FilterQuery, Filters
from reactions.insights.forms import MAX_DAYS, FilterForm
from reactions.insights.stats import Group, Stats
from reactions.models import Reason

DEFAULT_DAYS = 30
ROWS = 6
VALUES_COMPARED = 12


class ReportForm(FilterForm):
    key = forms.CharField(label="Compare by", required=False, max_length=117, strip=False)

    def __init__(self, given: dict[str, Any]) -> None:
        super().__init__(given)
        self.known_keys = _recent_metadata_keys()
        self.fields["key"].widget.attrs["list"] = "metadata-keys"
        self.given.setdefault("key", next(iter(self.known_keys), "model"))
        with suppress(InvalidFields):
            self._fill_in_days()
        self.data = {**self.data, **self.given}

    def _fill_in_days(self) -> None:
        """The chart is of whole days, so `since` and `until` become the days that they fall on."""
        asked = {name: self.given[name] for name in self.given.keys() & {"since", "until", "tz"}}
        period = Filters.of(validated(FilterQuery, asked))
        with suppress(OverflowError):
            end = period.until - timedelta(microseconds=1) if period.until else timezone.now()
            start = period.since or end - timedelta(days=DEFAULT_DAYS - 1)
            for name, field, moment in (("since", "first", start), ("until", "last", end)):
                self.given.pop(name, None)
                self.given.setdefault(field, str(moment.astimezone(period.tz).date()))

    @property
    def path(self) -> str:
        key: str = self.cleaned_data["key"]
        return key if facets.is_path(key) else facets.METADATA + key


def _recent_metadata_keys() -> list[str]:
    recent = Message.objects.order_by("-created_at")[:300].values_list(
        "metadata", "private_metadata", "session__metadata", "session__private_metadata"
    )
    keys = {
        path
        for own, own_private, session, session_private in recent
        for metadata, prefix in (
            (own | own_private, ""),
            (session | session_private, facets.SESSION_METADATA),
        )
        for path, _ in flattened(metadata, prefix)
        if len(path) <= 100
    }
    return sorted(
        keys, key=lambda key: (key.rpartition(".")[2] != "model", len(key.split(".")), key)
    )[:50]


def build(form: ReportForm) -> dict[str, Any]:
    """Each figure comes with the query that lists the votes behind it."""
    filters = form.filters()
    stats = Stats(filters)
    days = stats.by_key("day", limit=MAX_DAYS + 2)
    drawn = chart.draw(days, form.cleaned_data["first"], form.cleaned_data["last"])
    compared = stats.largest(form.path, limit=VALUES_COMPARED)
    # By the lower end, so that 1 of 1 does not outrank 95 of 100.
    compared.sort(key=lambda group: -group.like_rate_low)
    disliked = stats.most_disliked_messages(limit=ROWS)
    messages = Message.objects.in_bulk([message_id for message_id, _ in disliked])
    comments = Reason.objects.filter(filters.on_reactions("reacted_at"), ~Q(comment=None))
    link = partial(form.link, key=None)

    def of_value(group: Group) -> tuple[Group, str]:
        return group, link(**{form.path: group.key or ""})

    def of_days(stretch: chart.Bar | chart.Half) -> tuple[Any, str]:
        return stretch, link(first=stretch.first_day, last=stretch.last_day)

    worst = _worst(compared)
    return {
        "totals": chart.summed(days),
        "links": {
            "all": link(),
            **{kind: link(reaction_type=kind) for kind in ("like", "dislike")},
        },
        "chart": drawn,
        "bars": [of_days(bar) for bar in drawn.bars],
        "halves": [of_days(half) for half in drawn.halves],
        "zone": filters.tz.key,
        "compared": [of_value(g) for g in compared if any(each.key for each in compared)],
        "worst": worst and of_value(worst),
        "tags": [
            (tag, link(tag=tag.key, reaction_type="dislike"))
            for tag in stats.most_disliked("tag", limit=ROWS)
        ],
        "disliked": [(messages[pk], count) for pk, count in disliked if pk in messages],
        "comments": comments.order_by("-reacted_at")[:ROWS],
    }


def _worst(compared: list[Group]) -> Group | None:
    """By the upper end, so that one unlucky vote condemns nothing."""
    named = [group for group in compared if group.key is not None]
    return min(named, key=lambda group: group.like_rate_high) if len(named) > 1 else None
