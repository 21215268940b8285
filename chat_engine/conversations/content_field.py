"""Content as requests give it: text, blocks, or the parts that model APIs use."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from chat_engine.api.fields import Body, Items, Prose, Text
from chat_engine.encoding import mended

MAX_BLOCKS = 1000
MAX_TEXT = 200_000
MAX_BLOCK_ID = 100
TEXT_PARTS = ("text", "input_text", "output_text")

TEXT = {"type": "string", "maxLength": MAX_TEXT}
BLOCKS = {
    "type": "array",
    "maxItems": MAX_BLOCKS,
    "items": {
        "type": "object",
        "properties": {
            "id": {"type": "string", "minLength": 1, "maxLength": MAX_BLOCK_ID},
            "text": {"type": "string"},
        },
        "required": ["id", "text"],
        "additionalProperties": False,
    },
}
PARTS = {
    "type": "array",
    "minItems": 1,
    "items": {
        "type": "object",
        "properties": {"type": {"type": "string"}, "text": {}},
        "required": ["type"],
    },
}


class Block(Body):
    id = Text(max_length=MAX_BLOCK_ID)
    text = Prose(allow_blank=True)


@extend_schema_field({"oneOf": [TEXT, BLOCKS]})
class Content(serializers.Field):
    blocks = Items(child=Block(), max_length=MAX_BLOCKS)

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, str):
            data, length = mended(data), len(data)
        elif isinstance(data, list):
            data = self.blocks.run_validation(data)
            if len({block["id"] for block in data}) < len(data):
                raise serializers.ValidationError("Two blocks have the same id.")
            length = sum(len(block["text"]) for block in data)
        else:
            raise serializers.ValidationError(
                "Must be text, or a list of {id, text} blocks or of {type, text} parts."
            )
        if length > MAX_TEXT:
            raise serializers.ValidationError(f"Has {length} characters; the limit is {MAX_TEXT}.")
        return data

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field({"oneOf": [TEXT, BLOCKS, PARTS, {"type": "null"}]})
class GivenContent(Content):
    """Parts are stored as one text. Null, as a call of a tool has it, is empty."""

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if isinstance(data, list) and any(
            isinstance(item, dict) and "type" in item for item in data
        ):
            data = "\n\n".join(filter(None, map(_text_of, range(len(data)), data)))
        return super().run_validation("" if data is None else data)


def _text_of(index: int, part: Any) -> str:
    if not (isinstance(part, dict) and isinstance(part.get("type"), str)):
        raise serializers.ValidationError({index: "Must be a part with a `type`, like the rest."})
    text = part.get("text") if part["type"] in TEXT_PARTS else ""
    if not isinstance(text, str):
        raise serializers.ValidationError({index: "Needs its `text` as a string."})
    return text
