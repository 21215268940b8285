"""The filters' form, with a metadata key to compare by."""

from functools import cached_property
from typing import Any

from django import forms

from chat_engine.conversations.models import Message
from reactions.insights import facets
from reactions.insights.findings import dimensions
from reactions.insights.findings.dimensions import Dimension
from reactions.insights.forms import FilterForm


class KeyedForm(FilterForm):
    key = forms.CharField(label="Compare by", required=False, max_length=117, strip=False)

    def __init__(self, given: dict[str, Any]) -> None:
        super().__init__(given)
        self.fields["key"].widget.attrs["list"] = "metadata-keys"
        self.given.setdefault("key", next(iter(self.known_keys), "model"))
        self.data = {**self.data, **self.given}
        self.full_clean()

    @cached_property
    def _offered(self) -> dict[str, Dimension]:
        """Those of the latest messages, in the space and period if there are any."""
        latest = Message.objects.order_by("-created_at")
        if self.is_valid() and (chosen := self.filters()).space_id:
            latest = latest.filter(session__space=chosen.space_id)
        earlier = self.is_valid() and self.filters().until
        found = dimensions.among(latest.filter(created_at__lt=earlier)) if earlier else None
        return found or dimensions.among(latest)

    @property
    def known_keys(self) -> list[str]:
        return [each.name for each in self._offered.values()]

    @property
    def path(self) -> str:
        key: str = self.cleaned_data["key"]
        return key if facets.is_path(key) else facets.METADATA + key

    @property
    def dimension(self) -> Dimension:
        return self._offered.get(self.path) or Dimension(self.path)
