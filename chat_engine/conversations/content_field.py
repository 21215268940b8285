"""Content as it is stored: text, or blocks."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from chat_engine.api.fields import Body, Items, Prose, Text
from chat_engine.encoding import mended

MAX_BLOCKS = 1000
MAX_TEXT = 200_000
MAX_BLOCK_ID = 100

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
