from typing import Any

from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.http import HttpResponse

from chat_engine.server.middleware import PAGES

API_WRITES = ("POST", "PUT", "PATCH", "DELETE")


class Handler(WSGIHandler):
    """Django's, with a shorter way for the API's writes.

    They skip the request signals, whose receivers close caches and stale connections: there is no
    cache, and `observe` sees to the connection. And their answer is a list, which Granian sends
    in one write, where it would stream anything else through a queue.
    """

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Any:
        if environ["REQUEST_METHOD"] not in API_WRITES or environ["PATH_INFO"].startswith(PAGES):
            return super().__call__(environ, start_response)
        response = self.get_response(WSGIRequest(environ))
        assert isinstance(response, HttpResponse)
        start_response(f"{response.status_code} {response.reason_phrase}", list(response.items()))
        return [response.content]
