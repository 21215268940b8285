"""The serializer's side of said.py, and a session's `tools`."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from chat_engine.api.fields import MendedBody, Metadata
from chat_engine.conversations import said
from chat_engine.conversations.content_field import BLOCKS, TEXT
from chat_engine.conversations.message_parts import KINDS
from chat_engine.conversations.readers import tools

MAX_TOOLS_BYTES = 512 * 1024
OBJECTS = {"type": "array", "items": {"type": "object"}}
TYPED = {
    "type": "object",
    "properties": {"type": {"type": "string"}, "text": {}},
    "required": ["type"],
}
UNTYPED = {"type": "object", "not": {"anyOf": [{"required": ["type"]}, {"required": ["id"]}]}}
TYPED_PARTS, UNTYPED_PARTS = (
    {"type": "array", "minItems": 1, "items": each} for each in (TYPED, UNTYPED)
)
NULL = {"type": "null"}
PART = {"type": "object", "properties": {"type": {"enum": KINDS}}, "required": ["type"]}


def described(schema: dict[str, Any], help_text: str, **options: Any) -> serializers.Field:
    """A field that is here for the OpenAPI file."""
    field = extend_schema_field(schema)(type("Described", (serializers.JSONField,), {}))
    return field(required=False, help_text=help_text, **options)  # type: ignore[no-any-return]


def _as_openai_has_it(kind: str) -> serializers.Field:
    return described({"type": [kind, "null"]}, "As OpenAI and its look-alikes have it.")


class SayingBody(MendedBody):
    """One that takes a message as a model API wrote it. Their other fields are dropped."""

    is_open = True

    content = described(
        {"oneOf": [TEXT, BLOCKS, TYPED_PARTS, UNTYPED_PARTS, NULL]},
        "Text, which is one block with the id `main`; blocks; or the parts of a model API.",
    )
    parts = described({"anyOf": [TEXT, OBJECTS, NULL]}, "Another name for `content`.")
    tool_calls = _as_openai_has_it("array")
    tool_call_id = _as_openai_has_it("string")
    name = _as_openai_has_it("string")
    reasoning_content = _as_openai_has_it("string")
    refusal = _as_openai_has_it("string")
    annotations = _as_openai_has_it("array")

    @cached_property
    def _writable_fields(self) -> list[serializers.Field]:
        return [field for name, field in self.fields.items() if name not in said.FIELDS]

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return super().to_internal_value(data)
        found, rest = said.split(data, self.fields)
        if "role" not in self.fields:
            rest.pop("role", None)
        if "message_id" in self.fields and "id" in data:
            rest.setdefault("message_id", data["id"])
        return super().to_internal_value(rest) | {"said": found}


@extend_schema_field({"oneOf": [OBJECTS, {"type": "object"}]})
class Tools(Metadata):
    max_bytes = MAX_TOOLS_BYTES

    def to_internal_value(self, data: Any) -> Any:
        listed = isinstance(data, list) and all(isinstance(each, dict) for each in data)
        if not (listed or isinstance(data, dict)):
            raise serializers.ValidationError("Must be a list of tools, as a model API has them.")
        return tools.read(super().to_internal_value({"": data})[""]) or None
