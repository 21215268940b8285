"""Looking into JSON of no certain shape, and the outputs of tools, which every API has."""

import re
from typing import Any

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.message_parts import Part

Item = dict[str, Any]

TEXT_TYPES = ("text", "input_text", "output_text")
MEDIA_TYPES = re.compile(r"(input_)?(image|audio|video|file|document|media)([_-](url|data))?")
MEDIA_KEYS = ("source", "data", "image_url", "file_data", "file_id", "file_url", "mediaType")


def at(value: Any, *path: str) -> Any:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def first(value: Any, *keys: str) -> Any:
    return next((found for key in keys if (found := at(value, key)) is not None), None)


def items(value: Any) -> list[Item]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def texts(value: Any, between: str = "\n\n") -> str:
    return between.join(item["text"] for item in items(value) if isinstance(item.get("text"), str))


def media(item: Item) -> Part:
    """The APIs with typed parts differ only in what they call these, and how deep they put them."""
    kind = str(item.get("type"))
    inner = first(item, "source", kind)
    fields = item | (inner if isinstance(inner, dict) else {"url": inner or item.get("url")})
    family = next((name for name in ("image", "audio", "video") if name in kind), None)
    usual = family and f"{family}/{fields.get('format') or '*'}"
    url = first(fields, "url", "image_url", "file_url", "file_data", "data")
    return part.attachment(
        first(fields, "media_type", "mediaType", "mimeType", "contentType") or usual,
        first(fields, "filename", "title", "name"),
        url if isinstance(url, str) and ":" in url[:20] else first(fields, "url"),
    )


def result(id: object, output: Any) -> list[Part]:
    """An output that is itself parts gives its text, and its files beside it. Others stay JSON."""
    listed = first(output, "content", "value") or output
    listed = listed if isinstance(listed, list) else [output]
    files = [item for item in listed if _is_media(item)]
    if not (files or any(map(_is_text, listed))):
        return [part.tool_result(id, output)]
    said = (each["text"] if _is_text(each) else each for each in listed if not _is_media(each))
    return [part.tool_result(id, "\n\n".join(map(part.as_text, said))), *map(media, files)]


def _is_text(item: Any) -> bool:
    return at(item, "type") in TEXT_TYPES and isinstance(item.get("text"), str)


def _is_media(item: Any) -> bool:
    is_named_so = MEDIA_TYPES.fullmatch(str(at(item, "type")))
    return bool(is_named_so and first(item, *MEDIA_KEYS))
