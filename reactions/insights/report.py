"""What the dashboard shows."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from django import forms
from django.db.models import Q

from chat_engine.api.admin_tools import IdField
from chat_engine.conversations.models import Message, Space
from chat_engine.ids import shown
from reactions.insights import chart
from reactions.insights.filters import Filters
from reactions.insights.stats import METADATA, Group, Stats
from reactions.models import Reason

DEFAULT_DAYS = 30
MAX_DAYS = 3660
ROWS = 6
VALUES_COMPARED = 12
SPACES_LISTED = 500
EARLIEST, LATEST = date(1970, 1, 1), date(9000, 1, 1)


def _date_field(label: str) -> forms.DateField:
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, widget=widget, input_formats=["%Y-%m-%d"])


class ReportForm(forms.Form):
    first = _date_field("From")
    last = _date_field("To")
    space = IdField(required=False, widget=forms.Select)
    key = forms.CharField(label="Compare by", required=False, max_length=100, strip=False)

    def __init__(self, given: dict[str, Any]) -> None:
        today = datetime.now(UTC).date()
        self.known_keys = _recent_metadata_keys()
        defaults = {
            "first": str(today - timedelta(days=DEFAULT_DAYS - 1)),
            "last": str(today),
            "key": next(iter(self.known_keys), "model"),
        }
        super().__init__(defaults | {name: value for name, value in given.items() if value})
        self.fields["key"].widget.attrs["list"] = "metadata-keys"
        spaces = Space.objects.order_by("name")[:SPACES_LISTED]
        self.fields["space"].widget.choices = [
            ("", "All"),
            *((shown(s.pk), str(s)) for s in spaces),
        ]

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if not (first and last):
            return
        if not (EARLIEST <= first <= last <= LATEST and (last - first).days <= MAX_DAYS):
            raise forms.ValidationError("“To” must be from 0 days to 10 years after “From”.")

    def filters(self) -> Filters:
        since, last = (
            datetime.combine(self.cleaned_data[end], time.min, UTC) for end in ("first", "last")
        )
        return Filters(since, last + timedelta(days=1), self.cleaned_data["space"])


def _recent_metadata_keys() -> list[str]:
    recent = Message.objects.order_by("-created_at").values_list("metadata", "private_metadata")[
        :300
    ]
    keys = {key for public, private in recent for key in public | private if len(key) <= 100}
    return sorted(keys, key=lambda key: (key != "model", key))[:50]


def build(form: ReportForm) -> dict[str, Any]:
    filters = form.filters()
    first, last = form.cleaned_data["first"], form.cleaned_data["last"]
    stats = Stats(filters)
    totals, before = stats.totals(), Stats(_period_before(filters)).totals()
    compared = stats.largest(METADATA + form.cleaned_data["key"], limit=VALUES_COMPARED)
    # By the lower end, so that 1 of 1 does not outrank 95 of 100.
    compared.sort(key=lambda group: -group.like_rate_low)
    disliked = stats.most_disliked_messages(limit=ROWS)
    messages = Message.objects.in_bulk([message_id for message_id, _ in disliked])
    comments = Reason.objects.filter(filters.on_reactions("reacted_at"), ~Q(comment=None))
    return {
        "totals": totals,
        "before": before,
        "trend": _trend(totals, before),
        "days": (last - first).days + 1,
        "chart": chart.draw(stats.by_key("day", limit=MAX_DAYS + 1), first, last),
        "compared": compared if any(group.key is not None for group in compared) else [],
        "worst": _worst(compared),
        "tags": stats.most_disliked("tag", limit=ROWS),
        "disliked": [(messages[pk], count) for pk, count in disliked if pk in messages],
        "comments": comments.order_by("-reacted_at")[:ROWS],
    }


def _period_before(filters: Filters) -> Filters:
    assert filters.since and filters.until
    return replace(
        filters, since=filters.since - (filters.until - filters.since), until=filters.since
    )


def _trend(now: Group, before: Group) -> str:
    """Calls a change only when the two intervals do not overlap."""
    if now.like_rate_low > before.like_rate_high:
        return "better"
    return "worse" if now.like_rate_high < before.like_rate_low else "steady"


def _worst(compared: list[Group]) -> Group | None:
    """By the upper end, so that one unlucky vote condemns nothing."""
    named = [group for group in compared if group.key is not None]
    return min(named, key=lambda group: group.like_rate_high) if len(named) > 1 else None
