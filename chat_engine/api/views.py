"""Routes about the service itself."""

from django.http import HttpResponse
from django.urls import reverse
from prometheus_client import Metric, generate_latest
from rest_framework import serializers

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import OneOf
from chat_engine.api.metrics import collecting
from chat_engine.api.responses import answer
from chat_engine.db import faults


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
        faults.require_writable()
        return answer({"status": "ok"})


class EveryMetric:
    def collect(self) -> list[Metric]:
        return [metric for part in collecting.each() for metric in part]


class MetricsView(ApiView):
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
