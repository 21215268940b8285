import logging
import re
import secrets
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase
from django.urls import get_resolver

from chat_engine.api import metrics
from chat_engine.api.bodies import MB
from chat_engine.api.problems import problem_response
from chat_engine.db.connections import drop_if_hung_up
from chat_engine.errors import TooLarge, TooSlow
from chat_engine.server import logs
from chat_engine.server.lanes import PROBE_THREADS

logger = logging.getLogger("chat_engine.requests")

GIVEN_ID = re.compile(r"[A-Za-z0-9._:=-]{1,128}")
PAGES = ("/admin", "/static/", "/demo", "/docs")
PROBES = tuple(PROBE_THREADS)
METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}

View = Callable[[HttpRequest], HttpResponseBase]


def observe(get_response: View) -> View:
    """Gives each request an id, a live database connection, metrics and a line in the log."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        started = time.perf_counter()
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        request_id = given if GIVEN_ID.fullmatch(given) else secrets.token_hex(8)
        logs.request_id.set(request_id)
        drop_if_hung_up()
        response = get_response(request)
        response["X-Request-ID"] = request_id
        _record(request, response.status_code, time.perf_counter() - started)
        return response

    return middleware


def skip_the_rest_for_the_api(get_response: View) -> View:
    """Static files, sessions, CSRF and messages are for pages, and took a fifth of a reaction."""
    resolver = get_resolver()

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if not request.path_info.startswith(PROBES):
            request.get_host()  # Raises for a name that is not in ALLOWED_HOSTS.
        if request.path_info.startswith(PAGES):
            return _refusal_of_body(request) or get_response(request)
        match = request.resolver_match = resolver.resolve(request.path_info)
        response: HttpResponseBase = match.func(request, *match.args, **match.kwargs)
        return response

    return middleware


def _refusal_of_body(request: HttpRequest) -> HttpResponseBase | None:
    """Django would wait for ever, and spool an upload of any size, even at the login page."""
    if int(request.META.get("CONTENT_LENGTH") or 0) > MB:
        return problem_response(TooLarge(f"The body is over the limit of {MB} bytes."))
    try:
        _ = request.body
    except TooSlow as problem:
        return problem_response(problem)
    return None


def _record(request: HttpRequest, status: int, seconds: float) -> None:
    # The route rather than the path, which may hold a user's id.
    match = request.resolver_match
    route = getattr(match.func, "template", match.view_name) if match else "other"
    method = request.method if request.method in METHODS else "OTHER"
    record(method, route, status, seconds)


def record(method: str, route: str, status: int, seconds: float) -> None:
    fields = {"method": method, "route": route, "status": status, "ms": round(seconds * 1000, 1)}
    metrics.REQUESTS.labels(method, route, status).inc()
    metrics.DURATION.labels(route).observe(seconds)
    logger.info("%s %s %s", method, route, status, extra={"fields": fields})
