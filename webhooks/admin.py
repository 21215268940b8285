from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, re_path
from django.views.decorators.http import require_POST

from chat_engine.api.admin_columns import flag_column
from chat_engine.api.admin_tools import EngineAdmin, IdField, show_secret_once
from chat_engine.api.fields import validated
from chat_engine.errors import InvalidFields, Problem
from chat_engine.outbound.masking import masked, unmasked
from webhooks import selectors, services
from webhooks.models import Endpoint
from webhooks.serializers import EVENT_CHOICES, EndpointBody, ReplayBody

ATTEMPTS_SHOWN = 20


class EndpointForm(forms.ModelForm):
    events = forms.MultipleChoiceField(
        choices=[(name, "Every event" if name == "*" else name) for name in EVENT_CHOICES],
        widget=forms.CheckboxSelectMultiple,
    )
    space_id = IdField(required=False, help_text="Empty means every space.")

    def clean(self) -> None:
        """Holds the form to the API's rules."""
        super().clean()
        try:
            if "name" in self.cleaned_data:
                services.check_new_name(self.cleaned_data["name"])
            if url := validated(EndpointBody, self.settings()).get("url"):
                stored = Endpoint.objects.filter(pk=self.instance.pk).values_list("url", flat=True)
                unmasked(url, stored.first())
        except InvalidFields as problem:
            for field, message in problem.errors:
                self.add_error(field, message)
        except Problem as problem:
            self.add_error(None, problem.detail)

    def settings(self) -> dict[str, Any]:
        return {field: value for field, value in self.cleaned_data.items() if field != "name"}


@admin.register(Endpoint)
class EndpointAdmin(EngineAdmin):
    form = EndpointForm
    fields = ["name", "url", "events", "space_id", "retry", "batch_size", "enabled"]
    list_display = [
        "name",
        flag_column("enabled", "State", "Enabled", "Paused"),
        "events",
        "lag",
        "last_attempt",
        "failed_total",
    ]
    ordering = ["name"]
    change_form_template = "webhooks/endpoint.html"

    @admin.display(description="Lag")
    def lag(self, endpoint: Endpoint) -> str:
        return str(selectors.lags([endpoint])[endpoint])

    @admin.display(description="Last attempt")
    def last_attempt(self, endpoint: Endpoint) -> str | None:
        attempt = selectors.attempts(endpoint).first()
        return (attempt.error or "Delivered") if attempt else None

    def get_object(
        self, request: HttpRequest, object_id: str, from_field: str | None = None
    ) -> Endpoint | None:
        """Only the services save an endpoint, so the pages may have one with its URL masked."""
        endpoint: Endpoint | None = super().get_object(request, object_id, from_field)
        if endpoint:
            endpoint.url = masked(endpoint.url)
        return endpoint

    def get_readonly_fields(self, request: HttpRequest, obj: Endpoint | None = None) -> list[str]:
        return ["name"] if obj else []

    def save_model(self, request: HttpRequest, obj: Endpoint, form: Any, change: bool) -> None:
        endpoint, created = services.put_endpoint(obj.name, **form.settings())
        obj.pk = endpoint.pk
        if created:
            show_secret_once(request, "The signing secret", endpoint.secret)

    def delete_model(self, request: HttpRequest, obj: Endpoint) -> None:
        services.delete_endpoint(obj)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if endpoint := kwargs.get("obj"):
            context["lag"] = self.lag(endpoint)
            context["attempts"] = selectors.attempts(endpoint)[:ATTEMPTS_SHOWN]
        return super().render_change_form(request, context, *args, **kwargs)

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(require_POST(self.press))
        pattern = r"^(?P<pk>[0-9]+)/(?P<button>test|replay|rotate)/$"
        return [re_path(pattern, view, name="chat_webhooks_endpoint_press"), *super().get_urls()]

    def press(self, request: HttpRequest, pk: str, button: str) -> HttpResponse:
        endpoint = get_object_or_404(Endpoint, pk=pk)
        if not self.has_change_permission(request, endpoint):
            raise PermissionDenied
        try:
            done = getattr(self, f"_{button}")(request, endpoint)
            self.log_change(request, endpoint, done)
            messages.success(request, done)
        except Problem as problem:
            messages.error(request, problem.detail)
        return redirect(f"{self.admin_site.name}:chat_webhooks_endpoint_change", pk)

    def _test(self, request: HttpRequest, endpoint: Endpoint) -> str:
        services.send_test(endpoint)
        return "Queued a test event."

    def _replay(self, request: HttpRequest, endpoint: Endpoint) -> str:
        asked = {name: request.POST.get(name) or None for name in ("since", "until")}
        choice = validated(ReplayBody, {**asked, "failed_only": "failed_only" in request.POST})
        return f"Events queued again: {services.replay(endpoint, **choice)}."

    def _rotate(self, request: HttpRequest, endpoint: Endpoint) -> str:
        services.rotate_secret(endpoint)
        show_secret_once(request, "The new signing secret", endpoint.secret)
        return "Rotated the secret. The old one signs too for 24 hours."
