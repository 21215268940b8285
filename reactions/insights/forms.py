"""The admin's way to the filters: a form, and the links that narrow or widen them."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.utils import timezone

from chat_engine.api.fields import validated
from chat_engine.conversations.models import Space
from chat_engine.errors import InvalidFields
from chat_engine.ids import shown
from reactions.insights import facets
from reactions.insights.filters import ONLY_EQUALS, FilterQuery, Filters
from reactions.insights.models import Review
from reactions.models import ReactionType

MAX_DAYS = 3660
SPACES_LISTED = 500
EARLIEST, LATEST = date(1970, 1, 1), date(9000, 1, 1)
DAY = timedelta(days=1)
# The page's own parameters, which are no filters.
OWN = ("first", "last", "key", "cursor", "a", "b", "of", "whole")
PRESETS = {"Today": 1, "7 days": 7, "30 days": 30, "90 days": 90}
# These would make nonsense of a like rate.
OF_THE_INBOX = ("reaction_type", "review", "assignee")


def _date_field(label: str) -> forms.DateField:
    widget = forms.DateInput(attrs={"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, widget=widget, input_formats=["%Y-%m-%d"], required=False)


def _choice(label: str, choices: Any) -> forms.CharField:
    return forms.CharField(
        label=label, required=False, widget=forms.Select(choices=[("", "All"), *choices])
    )


class FilterForm(forms.Form):
    """Any filter of the API may be in the address. Those without a field are shown as chips."""

    first = _date_field("From")
    last = _date_field("To")
    space_id = _choice("Space", [])
    reaction_type = _choice("Vote", ReactionType.choices)
    review = _choice("Review", Review.Status.choices)
    q = forms.CharField(label="Comment has", required=False)
    where = forms.CharField(
        label="Add a filter", required=False, widget=forms.TextInput({"placeholder": "model=small"})
    )

    def __init__(self, given: dict[str, Any]) -> None:
        given = {"space_id": given.get("space"), **given, "space": None}
        where = given.pop("where", "")
        name, equals, value = (part.strip() for part in where.partition("="))
        if is_read := bool(equals and name and name[-1] not in "!<>~" and value[:1] != "="):
            is_known = name in FilterQuery().fields or facets.is_path(name)
            given[name if is_known else facets.METADATA + name] = value
        self.given = {k: v for k, v in given.items() if v or (v == "" and facets.is_path(k))}
        super().__init__(self.given | ({} if is_read else {"where": where.strip()}))
        self._chosen = self.given.copy()
        spaces = {
            shown(space.pk): str(space) for space in Space.objects.order_by("name")[:SPACES_LISTED]
        }
        if asked := self.given.get("space_id"):
            spaces.setdefault(asked, asked)
        self.fields["space_id"].widget.choices = [("", "All"), *spaces.items()]

    def clean(self) -> None:
        if self.cleaned_data.get("where"):
            raise forms.ValidationError(ONLY_EQUALS)
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        is_in_range = all(EARLIEST <= day <= LATEST for day in (first, last) if day)
        if not is_in_range or (first and last and not 0 <= (last - first).days <= MAX_DAYS):
            raise forms.ValidationError("“To” must be from 0 days to 10 years after “From”.")
        try:
            self._filters = self._parsed(first, last)
        except InvalidFields as problem:
            raise forms.ValidationError(problem.detail) from None

    def _parsed(self, first: date | None, last: date | None) -> Filters:
        """The two dates narrow `since` and `until`, and never replace them."""
        asked = validated(FilterQuery, {k: v for k, v in self.given.items() if k not in OWN})
        for name, day, tighter in (("since", first, max), ("until", last and last + DAY, min)):
            if day:
                start = datetime.combine(day, time(), asked["tz"]).astimezone(UTC)
                asked[name] = tighter(start, asked.get(name, start))
        return Filters.of(asked)

    def filters(self) -> Filters:
        return self._filters

    def link(self, **changes: object) -> str:
        """The query string with these changes. None removes a parameter."""
        changed = self.given | {"cursor": None, "whole": None} | changes
        return "?" + urlencode(
            {name: value for name, value in changed.items() if value is not None}
        )

    def narrowed(self, **more: object) -> str | None:
        """The link to those of its votes that also pass these filters, if an address can say so."""
        clashes = any(self.given.get(name, value) != value for name, value in more.items())
        return None if clashes else self.link(key=None, **more)

    def chips(self) -> Iterator[tuple[str, str, str]]:
        """Each filter that was chosen, its value, and the link that removes it."""
        for name, value in self._filters_chosen().items():
            field = self.fields.get(name)
            words = dict(getattr(field and field.widget, "choices", ())).get(value, value)
            yield str(field.label) if field else name, words, self._without(name)

    def _without(self, name: str) -> str:
        """With no parameter at all, the inbox would choose its own filters again."""
        link = self.link(**{name: None})
        return "?review=" if link == "?" and name in OF_THE_INBOX else link

    def without_fields(self) -> list[tuple[str, str]]:
        return [(k, v) for k, v in self._filters_chosen().items() if k not in self.fields]

    def presets(self) -> Iterator[tuple[str, str, bool]]:
        """Each period's name and link, and whether it is this one."""
        today = timezone.now().astimezone(self.filters().tz).date()
        for name, days in PRESETS.items():
            period = {
                "first": str(today - (days - 1) * DAY),
                "last": None,
                "since": None,
                "until": None,
            }
            yield name, self.link(**period), all(self.given.get(k) == v for k, v in period.items())

    def carried(self) -> str:
        """The filters that go along to another page."""
        return urlencode({k: v for k, v in self._filters_chosen().items() if k not in OF_THE_INBOX})

    def _filters_chosen(self) -> dict[str, str]:
        return {k: v for k, v in self._chosen.items() if k in ("first", "last") or k not in OWN}
