"""gRPC-Web and Connect, on the API's port."""

import base64
import io
import re
import sys
import time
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
from chat_engine.api.problems import problem_response
from chat_engine.errors import InvalidRequest, Problem
from reactions.rpc import SERVICE, statuses
from reactions.rpc.calls import METHODS, Method

# Each content type, with an empty message in it.
EMPTY = {
    "application/proto": b"",
    "application/json": b"{}",
    "application/grpc-web": bytes(5),
    "application/grpc-web+proto": bytes(5),
    "application/grpc-web+json": b"\0\0\0\0\2{}",
}
BINARY, TEXT = "application/grpc-web", "application/grpc-web-text"
ACCEPTED = ", ".join([*EMPTY, *(name.replace(BINARY, TEXT) for name in EMPTY if BINARY in name)])

_serving = ContextVar[tuple[HttpRequest, Problem | None, float]]("serving")
"""The request, what is wrong with its body, and the seconds that the body took to arrive."""


class UnknownType(InvalidRequest):
    status = 415


def answer(request: HttpRequest, path: str) -> HttpResponse:
    # The library does not know gRPC-Web's text form, which is the binary one in base64.
    content_type = str(request.content_type).replace(TEXT, BINARY)
    is_text = content_type != request.content_type
    if content_type not in EMPTY:
        advice = f"Send one of these as Content-Type: {ACCEPTED}. Native gRPC has its own port."
        refusal = problem_response(UnknownType(advice))
        refusal["Accept-Post"] = ACCEPTED
        return refusal
    environ = {name: value for name, value in request.META.items() if name.startswith("HTTP_")}
    started = time.monotonic()
    try:
        body, fault = _read(request, is_text), None
    except Problem as problem:
        # It is raised inside a call, which words it for the protocol.
        body, fault = EMPTY[content_type], problem
        environ = {}
    environ |= {"PATH_INFO": path, "REQUEST_METHOD": "POST", "CONTENT_TYPE": content_type}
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

    mark = _serving.set((request, fault, time.monotonic() - started))
    try:
        response.content = b"".join(_application(environ, start))
    finally:
        _serving.reset(mark)
    if is_text and response["Content-Type"].startswith(BINARY):
        response["Content-Type"] = response["Content-Type"].replace(BINARY, TEXT)
        response.content = base64.b64encode(response.content)
    return response


def _read(request: HttpRequest, is_text: bool) -> bytes:
    """The library would call a bad frame an internal error."""
    body = bodies.read_bytes(request, bodies.DEFAULT_LIMIT)
    if is_text:
        try:
            # A sender may encode each chunk by itself, so padding can stand anywhere.
            chunks = re.split(rb"(?<==)(?!=)", b"".join(body.split()))
            body = b"".join(base64.b64decode(chunk, validate=True) for chunk in chunks)
        except ValueError:
            raise InvalidRequest(f"The body is not base64, which {TEXT} needs.") from None
    if BINARY in str(request.content_type):
        may_be_compressed = request.META.get("HTTP_GRPC_ENCODING", "identity") != "identity"
        if len(body) != 5 + int.from_bytes(body[1:5]) or body[0] > may_be_compressed:
            raise InvalidRequest("The body is not one gRPC-Web message.")
    return body


def _call(method: Method, message: Message, context: RequestContext[Any, Any]) -> Message:
    request, fault, spent = _serving.get()
    try:
        if fault:
            raise fault
        left = context.timeout_ms
        return method(message, request, None if left is None else left / 1000 - spent)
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
