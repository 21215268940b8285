"""The OpenAPI file, put together from what each view's `operation` declares."""

import inspect
import re
import threading
from collections.abc import Iterator
from functools import cache
from http import HTTPStatus
from importlib import import_module
from importlib.metadata import version
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ComponentRegistry, normalize_result_object
from drf_spectacular.settings import SPECTACULAR_DEFAULTS, patched_settings
from rest_framework import serializers

from chat_engine.api import payloads, problems, routing
from chat_engine.api.base import ApiView, Operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import Body, Form, Id, OneOf, Text, Time, UserId

Json = dict[str, Any]

INTRODUCTION = """\
**The main job** is `POST /messages/{message_id}/reaction` with `{"reaction_type": "like"}`,
`dislike` or `none`. Before that, register the message with `POST /messages`. To hear of each vote,
register a receiver with `PUT /webhooks/{name}`.

Send `Authorization: Bearer …` with a user token (a JWT) or a service key. A service acts as a
user by adding `X-User-Id`. What a user may not see answers 404, like what does not exist.
"""
FIRST_TAGS = ("Reactions", "Conversations", "Webhooks", "Insights", "Emoji", "Live")
NAME = {"type": "string", "minLength": 1, "maxLength": 255}
USER_HEADERS = {
    "X-User-Id": "With a service key, the user to act as. Ignored with a user token.",
    "X-User-Id-Encoded": "The same, percent-encoded: for an id that is not plain ASCII.",
}
# Spelled out, so that a host project's own SPECTACULAR_SETTINGS do not reach this file.
SETTINGS = {
    **{name: value for name, value in SPECTACULAR_DEFAULTS.items() if name.startswith("COMPONENT")},
    "OAS_VERSION": "3.1.0",
    "ENFORCE_NON_BLANK_FIELDS": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
}
_patching = threading.Lock()


class FieldProblem(serializers.Serializer):
    field = Text()
    message = Text()


class Problem(serializers.Serializer):
    type = Text()
    title = Text()
    status = serializers.IntegerField()
    detail = Text()
    code = Text()
    errors = FieldProblem(many=True, required=False)  # type: ignore[assignment]


class Shapes(AutoSchema):
    """Turns serializers into named JSON Schemas."""

    def __init__(self) -> None:
        super().__init__()
        self.registry = ComponentRegistry()
        self._view = ApiView(request=None)
        self.method = "POST"
        self._in_request = False

    @property
    def view(self) -> Any:
        return self._view

    @view.setter
    def view(self, view: Any) -> None:
        self._view = view

    def ref(self, shape: type[serializers.Serializer], *, in_request: bool = False) -> Json:
        self._in_request = in_request
        return dict(self.resolve_serializer(shape(), "response").ref)

    def _map_serializer_field(self, field: Any, *args: Any, **kwargs: Any) -> Any:
        schema = super()._map_serializer_field(field, *args, **kwargs)  # type: ignore[no-untyped-call]
        if self._in_request and isinstance(field, Id | UserId):
            return schema | {"type": ["string", "integer", *["null"] * field.allow_null]}
        return schema

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        if isinstance(serializer, Body) and not serializer.is_open:
            schema["additionalProperties"] = False
        for name, field in serializer.fields.items():
            schema["properties"][name].pop("x-spec-enum-id", None)
            if isinstance(field, Text) and field.allow_blank:
                schema["properties"][name].pop("minLength", None)
        return schema


def operations() -> Iterator[tuple[str, str, Any]]:
    """Each route's template, HTTP method and handler."""
    for pattern in import_module("chat_engine.routes").urlpatterns:
        for method in ("get", "put", "post", "patch", "delete"):
            handler = getattr(pattern.callback.view_class, method, None)
            if hasattr(handler, "operation"):
                yield pattern.callback.template, method, handler


@cache
def describe() -> Json:
    with _patching, patched_settings(SETTINGS):
        shapes = Shapes()
        paths: dict[str, Json] = {}
        for template, method, handler in operations():
            paths.setdefault(template, {})[method] = _operation(shapes, template, method, handler)
        webhooks = {name: _webhook(shapes, name) for name in payloads.NAMES}
        components = shapes.registry.build({})
    document: Json = normalize_result_object(
        {
            "openapi": "3.1.0",
            "info": {
                "title": "Chat engine reactions",
                "version": version("chat-engine-reactions"),
                "description": INTRODUCTION,
            },
            "tags": [{"name": name} for name in FIRST_TAGS],
            "paths": paths,
            "webhooks": webhooks,
            "components": {
                **components,
                "securitySchemes": {"bearer": {"type": "http", "scheme": "bearer"}},
            },
        }
    )
    return document


def _operation(shapes: Shapes, template: str, method: str, handler: Any) -> Json:
    operation: Operation = handler.operation
    summary, _, details = (inspect.getdoc(handler) or "").partition("\n\n")
    needed = [] if operation.access is Access.PUBLIC else [operation.access.scope(template)]
    who = [operation.access.value, *(f"A key needs the scope `{scope}`." for scope in needed)]
    described: Json = {
        "operationId": "_".join([method, *re.findall(r"\w+", template)]),
        "tags": [_tag(handler.__module__)],
        "summary": summary,
        "description": f"{details}\n\n{' '.join(who)}".strip(),
        "security": [{"bearer": needed}] if needed else [],
        "parameters": list(_parameters(template, operation)),
        "responses": _responses(shapes, template, operation),
    }
    if operation.body:
        required = any(field.required for field in operation.body().fields.values())
        media_type = (
            "multipart/form-data" if issubclass(operation.body, Form) else "application/json"
        )
        content = {media_type: {"schema": shapes.ref(operation.body, in_request=True)}}
        described["requestBody"] = {"required": required, "content": content}
    return described


def _tag(module: str) -> str:
    package = module.partition(".views")[0].split(".")[:2][-1]
    return "Service" if package == "api" else package.capitalize()


def _parameters(template: str, operation: Operation) -> Iterator[Json]:
    for name in routing.PARAMETER.findall(template):
        yield {"name": name, "in": "path", "required": True, "schema": NAME}
    if operation.query:
        query: Any = Shapes().resolve_serializer(operation.query(), "response").schema
        for name, schema in query["properties"].items():
            required = name in query.get("required", ())
            parameter = {"name": name, "in": "query", "required": required, "schema": schema}
            if not required:
                # An empty value counts as left out.
                schema.pop("minLength", None)
                parameter["allowEmptyValue"] = True
            yield parameter
    if operation.access in (Access.USER, Access.ANY):
        for name, note in USER_HEADERS.items():
            yield {"name": name, "in": "header", "description": note, "schema": {"type": "string"}}


def _responses(shapes: Shapes, template: str, operation: Operation) -> Json:
    refusals = {400, 503}
    if operation.access is not Access.PUBLIC:
        refusals |= {401, 403}
    if "{" in template or operation.body or operation.query:
        refusals.add(404)
    if operation.body:
        refusals |= {408, 413}
    answers = sorted({**dict.fromkeys(refusals), **operation.answers}.items())
    return {str(status): _response(shapes, status, shape) for status, shape in answers}


def _response(shapes: Shapes, status: int, shape: Any) -> Json:
    """A shape is a serializer, a list of media types, or None."""
    described: Json = {"description": HTTPStatus(status).phrase}
    if status >= 400:
        described["content"] = {problems.MEDIA_TYPE: {"schema": shapes.ref(Problem)}}
    elif isinstance(shape, list):
        described["content"] = {media_type: {} for media_type in shape}
    elif shape:
        described["content"] = {"application/json": {"schema": shapes.ref(shape)}}
    if status in (429, 503):
        described["headers"] = {"Retry-After": {"required": True, "schema": {"type": "integer"}}}
    return described


def _webhook(shapes: Shapes, name: str) -> Json:
    fields = {"event": OneOf([name]), "timestamp": Time(), **payloads.FIELDS[name]}
    shape = type(re.sub(r"[._]", "", name.title()) + "Event", (Body,), fields)
    headers = ("webhook-id", "webhook-timestamp", "webhook-signature")
    return {
        "post": {
            "operationId": name,
            "summary": name,
            "description": "Signed as Standard Webhooks says. With a `batch_size` above 1, the "
            'body is `{"events": [{"id", "payload"}]}`.',
            "parameters": [
                {"name": header, "in": "header", "required": True, "schema": {"type": "string"}}
                for header in headers
            ],
            "requestBody": {"content": {"application/json": {"schema": shapes.ref(shape)}}},
            "responses": {"2XX": {"description": "Delivered"}},
        }
    }
