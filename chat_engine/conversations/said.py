"""What a message says, from the fields in which any model API puts it."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from rest_framework.serializers import ValidationError

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.content import text_of
from chat_engine.conversations.content_field import Content
from chat_engine.conversations.message_parts import Said
from chat_engine.conversations.readers import (
    ai_sdk,
    anthropic,
    chat_completions,
    lists,
    loose,
    responses,
)
from chat_engine.encoding import mended, to_json

MAX_PARTS_BYTES = 10 * 1024 * 1024
ROLES = {"developer": "system", "model": "assistant", "function": "tool"}
FIELDS = {"content", "parts"}.union(
    *(reader.FIELDS.split() for reader in (chat_completions, responses, anthropic, ai_sdk))
)
SHAPES: dict[str, Any] = {"tool_calls": list, "annotations": list, "parts": list | str}
SHAPES |= dict.fromkeys(["tool_call_id", "name", "reasoning_content", "refusal"], str)

_content = Content()


def split(body: Mapping[str, Any], own: Collection[str]) -> tuple[Said, dict[str, Any]]:
    """What a body says, and the rest of it, in which `own` fields are expected."""
    rest = {name: value for name, value in body.items() if name not in FIELDS}
    kind = body.get("type")
    if isinstance(kind, str) and kind != "message" and "role" not in body:
        # An item of OpenAI's Responses. Their fields are too many to list.
        rest = {name: rest[name] for name in rest if get_close_matches(name, own, 1, 0.85)}
        rest["role"] = "tool" if kind.endswith("_output") else "assistant"
        body = {"parts": [dict(body)]}
    if isinstance(role := rest.get("role"), str):
        rest["role"] = ROLES.get(role, role)
    return read(body), rest


def read(message: Mapping[str, Any]) -> Said:
    for name in message.keys() & SHAPES.keys():
        if not isinstance(message[name], SHAPES[name] | None):
            raise ValidationError({name: f"Must be {'text' if SHAPES[name] is str else 'a list'}."})
    name = "content" if message.get("parts") is None else "parts"
    if name == "parts" and message.get("content") and _is_parts(message["content"]):
        raise ValidationError({name: "Is another name for `content`: give one of them."})
    try:
        return _read(dict(message), message.get(name))
    except RecursionError:
        raise ValidationError({name: "Is nested too deeply."}) from None
    except ValidationError as error:
        raise ValidationError({name: error.detail}) from None


def _read(message: dict[str, Any], given: Any) -> Said:
    is_plain = message.keys() & FIELDS == {"content"} and message.get("role") != "function"
    if is_plain and isinstance(given, str):
        return Said.of(_content.to_internal_value(given))
    beside = chat_completions.beside_content(message)
    content, kinds, as_released = None, set(beside), None
    if message.get("tool_call_id") or message.get("role") == "function":
        answered = message.get("tool_call_id") or message.get("name")
        parts, kinds = loose.result(answered, given), set(part.KINDS)
    elif _is_parts(given):
        items = [_item(index, each) for index, each in enumerate(given)]
        parts, kinds = lists.read(items, flows=message.get("role") == "model"), set(part.KINDS)
        texts = (item["text"] for item in items if item.get("type") in loose.TEXT_TYPES)
        as_released = mended("\n\n".join(filter(None, texts)))
        if message.get("parts") and (content := message.get("content")):
            # Both, as `GET` and exports give them.
            content = _content.run_validation(content)
            parts += [] if part.joined(parts) else [part.text(text_of(content))]
    else:
        content = None if given is None else _content.run_validation(given)
        plain = Said.of(content)
        parts, kinds = plain.parts, {*kinds, *plain.kinds}
    for kind, more in beside.items():
        if not any(each["type"] == kind for each in parts):
            parts = part.replaced(parts, [each for each in more if each.get("text") != ""], [kind])
    if part.to_store(parts) and (size := len(to_json(parts).encode())) > MAX_PARTS_BYTES:
        raise ValidationError(f"Its parts take {size} bytes; the limit is {MAX_PARTS_BYTES}.")
    if "text" in kinds and not isinstance(content, list):
        content = _content.run_validation(part.joined(parts))
    return Said(content, parts, kinds, as_released)


def _is_parts(given: object) -> bool:
    """Blocks have an `id` and no `type`."""
    if not (given and isinstance(given, list)):
        return False
    return not all(isinstance(i, dict) and "id" in i and "type" not in i for i in given)


def _item(index: int, given: Any) -> loose.Item:
    item = given.model_dump() if hasattr(given, "model_dump") else given
    if not isinstance(item, dict) or ("id" in item and "type" not in item):
        raise ValidationError({index: "Must be a part of a model API, like the rest."})
    if item.get("type") in loose.TEXT_TYPES and not isinstance(item.get("text"), str):
        raise ValidationError({index: "Needs its `text` as a string."})
    return item
