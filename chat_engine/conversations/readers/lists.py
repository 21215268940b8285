"""A list of any API's parts, as ours."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.message_parts import Part
from chat_engine.conversations.readers import ai_sdk, anthropic, bedrock, gemini, loose, responses
from chat_engine.conversations.readers.loose import Item

GOES_ON = re.compile(r"\s|[.,;:!?)]+(\s|$)")


def read(items: list[Item], *, flows: bool = False) -> list[Part]:
    """Neighbouring texts become one. With `flows` or a citation, they are cut in mid-sentence."""
    flows = flows or any(loose.first(item, "citations", "citationsContent") for item in items)
    found = (each for item in _unwrapped(items) for each in _parts_of(item))
    parts: list[Part] = []
    for kind, run in groupby((p for p in found if p.get("text") != ""), lambda p: p["type"]):
        alike = list(run)
        parts += [_as_one([p["text"] for p in alike], flows)] if kind == "text" else alike
    return parts


def _unwrapped(items: list[Item]) -> Iterator[Item]:
    """An item of OpenAI's Responses may be a whole message."""
    for item in items:
        if item.get("type") != "message":
            yield item
        elif isinstance(content := item.get("content"), str):
            yield {"text": content}
        else:
            yield from loose.items(content)


def _parts_of(item: Item) -> list[Part]:
    said = [part.text(item["text"])] if isinstance(item.get("text"), str) else []
    if not isinstance(kind := item.get("type"), str):
        return gemini.read(item) or bedrock.read(item) or said
    if kind in loose.TEXT_TYPES:
        return said
    if loose.MEDIA_TYPES.fullmatch(kind) or kind == "attachment":
        return [loose.media(item)]
    known = (reader(kind, item) for reader in (_own, responses.read, anthropic.read, ai_sdk.read))
    return next(filter(None, known), [])


def _own(kind: str, item: Item) -> list[Part] | None:
    if kind == "reasoning" and "text" in item:
        return [part.reasoning(item["text"])]
    if kind == "tool_result" and "tool_use_id" not in item:
        return loose.result(item.get("id"), item.get("content"))
    return None


def _as_one(texts: list[str], flows: bool) -> Part:
    rest = (
        right if flows or left[-1].isspace() or GOES_ON.match(right) else f"\n\n{right}"
        for left, right in pairwise(texts)
    )
    return {"type": "text", "text": texts[0] + "".join(rest)}
