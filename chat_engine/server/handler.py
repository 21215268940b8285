from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse
from django.urls import set_script_prefix

from chat_engine.server.middleware import PAGES, PROBES

API_WRITES = ("POST", "PUT", "PATCH", "DELETE")
API_METHODS = ("GET", *API_WRITES)
FORWARDED = {"HTTP_X_FORWARDED_FOR", "HTTP_X_FORWARDED_PROTO", "HTTP_X_FORWARDED_PREFIX"}


class Handler(WSGIHandler):
    """Django's, with a shorter way for the API.

    Its requests skip Django's signals, whose receivers close caches and stale connections: there
    is no cache, and `observe` sees to the connection. And an answer is a list, which Granian sends
    in one write, where it would stream anything else through a queue.
    """

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Any:
        if settings.PATH_PREFIX:
            _enter_prefix(environ, settings.PATH_PREFIX)
        if environ["REQUEST_METHOD"] not in API_METHODS or environ["PATH_INFO"].startswith(PAGES):
            return super().__call__(environ, start_response)
        response = self.get_response(WSGIRequest(environ))
        start_response(f"{response.status_code} {response.reason_phrase}", list(response.items()))
        return [response.content] if isinstance(response, HttpResponse) else response


def _enter_prefix(environ: dict[str, Any], prefix: str) -> None:
    """A proxy may pass the prefix on or strip it. A probe needs none."""
    set_script_prefix(prefix)
    path = environ["PATH_INFO"]
    if path.startswith(f"{prefix}/"):
        environ["PATH_INFO"] = path.removeprefix(prefix)
    elif not (path in PROBES or environ.keys() & FORWARDED):
        environ["PATH_INFO"] = "/outside-the-prefix"
