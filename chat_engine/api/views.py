"""Routes about the service itself."""

import time
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse
from prometheus_client import generate_latest
from rest_framework import serializers

from chat_engine import budgets
from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import OneOf
from chat_engine.api.metrics import EveryMetric
from chat_engine.api.responses import answer
from chat_engine.db import connections, faults

READY_SECONDS, SCRAPE_SECONDS = 2, 4


class Health(serializers.Serializer):
    status = OneOf(["ok"])


class LivenessView(ApiView):
    @operation(Access.PUBLIC, {200: Health})
    def get(self, call: Call) -> HttpResponse:
        """Check that the process is alive"""
        return answer({"status": "ok"})


class ReadinessView(ApiView):
    @operation(Access.PUBLIC, {200: Health})
    def get(self, call: Call) -> HttpResponse:
        """Check that requests can be served

        Asks whether PostgreSQL takes writes, and nothing else: reactions are taken while the
        broker is away.
        """
        now = time.monotonic()
        # From its arrival, so that probes do not pile up behind a frozen database.
        waited = now - call.request.META.get(budgets.ARRIVED, now)
        with connections.hanging_up_after(READY_SECONDS - waited):
            faults.require_writable()
        return answer({"status": "ok"})


class MetricsView(ApiView):
    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """The limit covers the look-up of the key too."""
        with connections.hanging_up_after(SCRAPE_SECONDS):
            return super().dispatch(request, *args, **kwargs)

    @operation(Access.SERVICE, {200: ["text/plain"]})
    def get(self, call: Call) -> HttpResponse:
        """Read the Prometheus metrics"""
        text = generate_latest(EveryMetric())
        return HttpResponse(text, content_type="text/plain; version=0.0.4; charset=utf-8")


class OpenApiView(ApiView):
    @operation(Access.PUBLIC, {200: ["application/json"]})
    def get(self, call: Call) -> HttpResponse:
        """Read this description of the API"""
        from chat_engine.api.openapi import describe  # Slow to import, and seldom needed.

        prefix = reverse("chat_engine:openapi").removesuffix("/openapi.json")
        return answer({**describe(), "servers": [{"url": prefix or "/"}]})
