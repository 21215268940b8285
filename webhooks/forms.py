"""The admin's form for an endpoint. It has the fields of every kind, and shows those of one."""

from functools import cache
from typing import Any

from django import forms

from chat_engine.api.fields import validated
from chat_engine.errors import InvalidFields, Problem
from chat_engine.outbound.masking import MASK
from chat_engine.staff.pages import IdField
from webhooks import destinations, headers, services
from webhooks.configuring import configure
from webhooks.models import Endpoint
from webhooks.serializers import EVENT_CHOICES, EndpointBody

OPTION = "option_"


class HeadersField(forms.CharField):
    widget = forms.Textarea({"rows": 2, "autocomplete": "off", "spellcheck": "false"})

    def to_python(self, value: Any) -> Any:
        lines = [line.partition(":") for line in (value or "").splitlines() if line.strip()]
        if not all(colon for _, colon, _ in lines):
            raise forms.ValidationError("Write each as Name: value.")
        return {name.strip(): text for name, _, text in lines}


class EndpointForm(forms.ModelForm):
    headers = HeadersField(
        required=False, help_text=f"One Name: value to a line. {MASK} keeps the stored value."
    )
    events = forms.MultipleChoiceField(
        choices=[(name, "Every event" if name == "*" else name) for name in EVENT_CHOICES],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    include = forms.MultipleChoiceField(
        choices=[("message", "The message's role and metadata")],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    space_id = IdField(required=False, help_text="Empty means every space.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = headers.opened(self.instance.sealed_headers) or ()
        self.initial["headers"] = "\n".join(f"{name}: {MASK}" for name in names)
        self.initial.update({OPTION + name: text for name, text in self.instance.options.items()})

    def clean(self) -> None:
        """Holds the form to the API's rules."""
        super().clean()
        try:
            if "name" in self.cleaned_data:
                services.check_new_name(self.cleaned_data["name"])
            if not self.errors:
                stored = Endpoint.objects.filter(pk=self.instance.pk).first()
                configure(stored or Endpoint(), self.settings())
        except InvalidFields as problem:
            for path, message in problem.errors:
                name = path.replace("options.", OPTION)
                self.add_error(name if name in self.fields else None, message)
        except Problem as problem:
            self.add_error(None, problem.detail)

    def settings(self) -> dict[str, Any]:
        given = self.cleaned_data | {"kind": self.cleaned_data.get("kind") or self.instance.kind}
        own = {name: given[name] for name in fields_of(given["kind"]) if name in given}
        options = {
            n.removeprefix(OPTION): own.pop(n) or None for n in [*own] if n.startswith(OPTION)
        }
        return validated(EndpointBody, own | {"options": options})


def fields_of(kind: str) -> list[str]:
    chosen = destinations.of(kind)
    names = ["kind", "url", "headers", *(OPTION + name for name in chosen.takes)]
    names += ["events", "include", "space_id", "retry", "batch_size", "enabled"]
    return [name for name in names if name not in chosen.fixed]


@cache
def form_with_options() -> type[EndpointForm]:
    kinds = {name: destinations.of(name) for name in destinations.KINDS}
    options = {
        OPTION + name: forms.CharField(
            required=False,
            label=option.label,
            help_text=option.help,
            initial=option.default,
        )
        for kind in kinds.values()
        for name, option in kind.takes.items()
    }
    choices = [(name, kind.label) for name, kind in kinds.items()]
    choices.sort(key=lambda choice: choice[0] != "webhook")
    fields = {"kind": forms.ChoiceField(choices=choices, required=False), **options}
    return type("EndpointForm", (EndpointForm,), fields)
