"""gRPC-Web and Connect, on the API's port."""

import io
import sys
from contextvars import ContextVar
from functools import partial
from typing import Any

from connectrpc.code import Code
from connectrpc.compat import google_protobuf_codecs
from connectrpc.errors import ConnectError
from connectrpc.method import IdempotencyLevel, MethodInfo, StreamType
from connectrpc.request import RequestContext
from connectrpc.server import ConnectWSGIApplication, EndpointSync
from django.http import HttpRequest, HttpResponse
from google.protobuf.message import Message
from protobuf import wkt

from chat_engine.api import bodies
from chat_engine.errors import InvalidRequest, Problem
from reactions.rpc import statuses
from reactions.rpc.calls import METHODS, Method
from reactions.rpc.urls import SERVICE

# Each content type, with an empty message in it.
EMPTY = {
    "application/proto": b"",
    "application/json": b"{}",
    "application/grpc-web": bytes(5),
    "application/grpc-web+proto": bytes(5),
    "application/grpc-web+json": b"\0\0\0\0\2{}",
}

_serving = ContextVar[tuple[HttpRequest, Problem | None]]("serving")


def answer(request: HttpRequest, path: str) -> HttpResponse:
    if request.content_type not in EMPTY:
        return HttpResponse(status=415, headers={"Accept-Post": ", ".join(EMPTY)})
    environ = {name: value for name, value in request.META.items() if name.startswith("HTTP_")}
    try:
        body, fault = _read(request), None
    except Problem as problem:
        # It is raised inside a call, which words it for the protocol.
        body, fault = EMPTY[request.content_type], problem
        environ = {}
    environ |= {"PATH_INFO": path, "REQUEST_METHOD": "POST", "CONTENT_TYPE": request.content_type}
    environ |= {
        "CONTENT_LENGTH": str(len(body)),
        "wsgi.input": io.BytesIO(body),
        "wsgi.errors": sys.stderr,
    }
    response = HttpResponse()

    def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
        response.status_code = int(status[:3])
        for name, value in headers:
            response[name] = value

    mark = _serving.set((request, fault))
    try:
        response.content = b"".join(_application(environ, start))
    finally:
        _serving.reset(mark)
    return response


def _read(request: HttpRequest) -> bytes:
    """The library would call a bad frame an internal error."""
    body = bodies.read_bytes(request, bodies.DEFAULT_LIMIT)
    if "grpc-web" in str(request.content_type):
        may_be_compressed = request.META.get("HTTP_GRPC_ENCODING", "identity") != "identity"
        if len(body) != 5 + int.from_bytes(body[1:5]) or body[0] > may_be_compressed:
            raise InvalidRequest("The body is not one gRPC-Web message.")
    return body


def _call(method: Method, message: Message, context: RequestContext[Any, Any]) -> Message:
    request, fault = _serving.get()
    try:
        if fault:
            raise fault
        left = context.timeout_ms
        return method(message, request, None if left is None else left / 1000)
    except Exception as error:
        status = statuses.status_of(statuses.problem_of(error))
    details = [wkt.Any(type_url=each.type_url, value=each.value) for each in status.details]
    raise ConnectError(Code[statuses.name_of(status)], status.message, details)


class _Application(ConnectWSGIApplication):
    path = f"/{SERVICE}"


def _endpoint(name: str, method: Method) -> Any:
    about = MethodInfo(
        name=name,
        service_name=SERVICE,
        input=method.takes,
        output=method.gives,
        idempotency_level=IdempotencyLevel.UNKNOWN,
        stream_type=StreamType.UNARY,
    )
    return EndpointSync.unary(method=about, function=partial(_call, method))


_application = _Application(
    endpoints={f"/{SERVICE}/{name}": _endpoint(name, method) for name, method in METHODS.items()},
    read_max_bytes=bodies.DEFAULT_LIMIT,
    codecs=google_protobuf_codecs(),
)
