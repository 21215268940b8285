"""The AI SDK's messages, in which one part may hold a tool's input and its output."""

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.message_parts import Part
from chat_engine.conversations.readers.loose import Item, at, first, result

FIELDS = "id createdAt toolInvocations providerOptions revisionId"


def read(kind: str, item: Item) -> list[Part] | None:
    if kind == "tool-invocation" and isinstance(item.get("toolInvocation"), dict):
        item = item["toolInvocation"]
    if not (kind.startswith("tool-") or kind == "dynamic-tool") or "approvalId" in item:
        return None
    id, output = item.get("toolCallId"), first(item, "output", "result", "errorText")
    if kind == "tool-result" and "state" not in item:
        is_plain = at(output, "type") in ("text", "json", "error-text", "error-json")
        return result(id, at(output, "value") if is_plain else output)
    name = item.get("toolName") or kind.removeprefix("tool-")
    call = part.tool_call(id, name, first(item, "input", "args", "rawInput"))
    is_done = output is not None or item.get("state") in ("output-available", "output-denied")
    return [call, *result(id, output)] if is_done else [call]
