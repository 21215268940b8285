"""The base of every API view, and the decorator that declares what one method takes and gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.serializers import Serializer
from rest_framework.views import APIView

from chat_engine import budgets
from chat_engine.api import bodies
from chat_engine.api.callers import Access, Caller
from chat_engine.api.fields import Form, MendedBody, validated
from chat_engine.api.problems import as_problem, problem_response
from chat_engine.api.routing import path_arguments

Handler = Callable[..., HttpResponseBase]


@dataclass(frozen=True)
class Operation:
    access: Access
    answers: Mapping[int, Any]
    body: type[Serializer] | None
    query: type[Serializer] | None


@dataclass(frozen=True)
class Call:
    """A request that has passed its operation's checks."""

    request: HttpRequest
    caller: Caller
    body: dict[str, Any]
    query: dict[str, Any]

    @property
    def viewer(self) -> str | None:
        """The calling user, or None for a service, which sees everything."""
        return self.caller.user_id

    @property
    def origin(self) -> str:
        return f"{self.request.scheme}://{self.request.get_host()}"

    @property
    def user_id(self) -> str:
        assert self.viewer is not None, "only an operation with Access.USER has a user"
        return self.viewer


def operation(
    access: Access,
    answers: Mapping[int, Any],
    *,
    body: type[Serializer] | None = None,
    query: type[Serializer] | None = None,
    max_bytes: int = bodies.DEFAULT_LIMIT,
    only_reads: bool = False,
) -> Callable[[Handler], Handler]:
    """Checks the caller and the input before the method runs. The OpenAPI file is made of these."""

    read: Callable[[HttpRequest, int], Any] = bodies.read_json
    if body and issubclass(body, Form):
        read = bodies.read_form
    elif body and issubclass(body, MendedBody):
        read = partial(bodies.read_json, checked=False)

    def decorate(method: Handler) -> Handler:
        @wraps(method)
        def handle(view: APIView, request: Request, **path: str) -> HttpResponseBase:
            http = request._request
            caller = access.admit(http, writes=not (only_reads or http.method in SAFE_METHODS))
            arguments = path_arguments(path)
            with budgets.serving(caller.user_id or f"key {caller.key_id}"):
                call = Call(
                    http,
                    caller,
                    body=validated(body, read(http, max_bytes)) if body else {},
                    query=validated(query, http.GET) if query else {},
                )
                return method(view, call, **arguments)

        vars(handle)["operation"] = Operation(access, answers, body, query)
        return handle

    return decorate


class ApiView(APIView):
    """Takes none of its behaviour from REST_FRAMEWORK, which belongs to the host project."""

    # Keeps these views out of a host's own schema; openapi.py describes them.
    schema = None

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Request:
        return Request(request)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        """There is one format and one version, and `operation` checks the caller."""

    def options(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return HttpResponse(status=204)

    def handle_exception(self, exc: Exception) -> Any:
        if problem := as_problem(exc):
            return problem_response(problem)
        raise exc

    @property
    def default_response_headers(self) -> dict[str, str]:
        return {"Allow": ", ".join(self.allowed_methods)}
