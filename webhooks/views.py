from typing import Any

from django.http import HttpResponse

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import rendered
from chat_engine.api.paging import PageQuery, page_of, paginate
from chat_engine.api.responses import answer, no_content, stored
from webhooks import headers, selectors, services
from webhooks.models import Endpoint
from webhooks.selectors import get_endpoint, inbox_url
from webhooks.serializers import (
    AttemptAnswer,
    EndpointAnswer,
    EndpointBody,
    FillBody,
    NewEndpointAnswer,
    ReplayAnswer,
    ReplayBody,
    SecretAnswer,
    TestAnswer,
)

RECENT_ATTEMPTS = 5


def _describe(endpoint: Endpoint, *, with_secret: bool = False) -> dict[str, Any]:
    health = {
        "headers": list(headers.opened(endpoint.sealed_headers) or ()),
        "lag": selectors.lags([endpoint])[endpoint],
        "recent_attempts": selectors.attempts(endpoint)[:RECENT_ATTEMPTS],
    }
    return rendered(NewEndpointAnswer if with_secret else EndpointAnswer, vars(endpoint) | health)


class EndpointsView(ApiView):
    @operation(Access.SERVICE, {200: page_of(EndpointAnswer)}, query=PageQuery)
    def get(self, call: Call) -> HttpResponse:
        """List the endpoints, with their lag and recent outcomes"""
        return answer(paginate(Endpoint.objects.all(), call.query, _describe, {"name": str}))


class EndpointView(ApiView):
    @operation(Access.SERVICE, {200: EndpointAnswer})
    def get(self, call: Call, name: str) -> HttpResponse:
        """Read an endpoint, with its lag and recent outcomes"""
        return answer(_describe(get_endpoint(name)))

    @operation(
        Access.SERVICE, {200: EndpointAnswer, 201: NewEndpointAnswer, 409: None}, body=EndpointBody
    )
    def put(self, call: Call, name: str) -> HttpResponse:
        """Register or change an endpoint

        A new one receives the events from now on. What is left out stays as it is.
        """
        endpoint, created = services.put_endpoint(
            name, inbox_url=inbox_url(call.request), **call.body
        )
        return stored(_describe(endpoint, with_secret=created), created=created)

    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, name: str) -> HttpResponse:
        """Delete an endpoint with its queue and attempts"""
        services.delete_endpoint(get_endpoint(name))
        return no_content()


class AttemptsView(ApiView):
    @operation(Access.SERVICE, {200: page_of(AttemptAnswer)}, query=PageQuery)
    def get(self, call: Call, name: str) -> HttpResponse:
        """List an endpoint's attempts, newest first"""
        attempts = selectors.attempts(get_endpoint(name))
        return answer(paginate(attempts, call.query, AttemptAnswer, {"-id": int}))


class TestView(ApiView):
    @operation(Access.SERVICE, {202: TestAnswer, 409: None})
    def post(self, call: Call, name: str) -> HttpResponse:
        """Send `webhook.test` to an endpoint"""
        return answer({"id": services.send_test(get_endpoint(name))}, 202)


class ReplayView(ApiView):
    @operation(Access.SERVICE, {202: ReplayAnswer, 409: None}, body=ReplayBody)
    def post(self, call: Call, name: str) -> HttpResponse:
        """Send past events to an endpoint again

        They keep their `webhook-id`.
        """
        return answer({"queued": services.replay(get_endpoint(name), **call.body)}, 202)


class FillView(ApiView):
    @operation(Access.SERVICE, {202: ReplayAnswer, 409: None}, body=FillBody)
    def post(self, call: Call, name: str) -> HttpResponse:
        """Send a tracing tool the votes that exist already"""
        return answer({"queued": services.fill(get_endpoint(name), **call.body)}, 202)


class RotateSecretView(ApiView):
    @operation(Access.SERVICE, {200: SecretAnswer})
    def post(self, call: Call, name: str) -> HttpResponse:
        """Give an endpoint a new secret

        For 24 hours, deliveries are signed with the old one too.
        """
        endpoint = get_endpoint(name)
        services.rotate_secret(endpoint)
        return answer(rendered(SecretAnswer, endpoint))
