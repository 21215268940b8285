"""The admin's way to the filters: a form, and the links that narrow or widen them."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any
from urllib.parse import urlencode

from django import forms

from chat_engine.api.fields import validated
from chat_engine.conversations.models import Space
from chat_engine.errors import InvalidFields
from chat_engine.ids import shown
from reactions.insights import facets
from reactions.insights.filters import FilterQuery, Filters
from reactions.insights.models import Review
from reactions.models import ReactionType

MAX_DAYS = 3660
SPACES_LISTED = 500
EARLIEST, LATEST = date(1970, 1, 1), date(9000, 1, 1)
DAY = timedelta(days=1)
# The page's own parameters, which are no filters.
OWN = ("first", "last", "key", "cursor")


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
        name, equals, value = (part.strip() for part in given.pop("where", "").partition("="))
        if equals:
            is_known = name in FilterQuery().fields or facets.is_path(name)
            given[name if is_known else facets.METADATA + name] = value
        self.given = {k: v for k, v in given.items() if v or (v == "" and facets.is_path(k))}
        super().__init__(self.given | ({} if equals else {"where": name}))
        spaces = {
            shown(space.pk): str(space) for space in Space.objects.order_by("name")[:SPACES_LISTED]
        }
        if asked := self.given.get("space_id"):
            spaces.setdefault(asked, asked)
        self.fields["space_id"].widget.choices = [("", "All"), *spaces.items()]

    def clean(self) -> None:
        if self.cleaned_data.get("where"):
            raise forms.ValidationError(
                "Write a filter as NAME=VALUE, such as model=small or tag=Unsafe."
            )
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        is_in_range = all(EARLIEST <= day <= LATEST for day in (first, last) if day)
        if not is_in_range or (first and last and not 0 <= (last - first).days <= MAX_DAYS):
            raise forms.ValidationError("“To” must be from 0 days to 10 years after “From”.")
        period = {"since": first and str(first), "until": last and str(last + DAY)}
        asked = {name: value for name, value in self.given.items() if name not in OWN}
        try:
            self._filters = Filters.of(
                validated(FilterQuery, {k: v for k, v in period.items() if v} | asked)
            )
        except InvalidFields as problem:
            raise forms.ValidationError(problem.detail) from None

    def filters(self) -> Filters:
        return self._filters

    def link(self, **changes: object) -> str:
        """The query string with these changes. None removes a parameter."""
        changed = self.given | {"cursor": None} | changes
        return "?" + urlencode(
            {name: value for name, value in changed.items() if value is not None}
        )

    def chips(self) -> Iterator[tuple[str, str, str]]:
        """Each filter without a field, its value, and the link that removes it."""
        for name, value in self.given.items():
            if name not in self.fields and name not in OWN:
                yield name, value, self.link(**{name: None})
