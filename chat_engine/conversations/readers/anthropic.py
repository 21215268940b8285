"""The blocks of Anthropic's Messages API."""

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.message_parts import Part
from chat_engine.conversations.readers.loose import Item, at, result

FIELDS = """
    id type model usage stop_reason stop_sequence stop_details container diagnostics
    context_management
"""


def read(kind: str, block: Item) -> list[Part] | None:
    if kind == "thinking":
        return [part.reasoning(block.get("thinking"))]
    if kind.endswith("tool_use"):
        return [part.tool_call(block.get("id"), block.get("name"), block.get("input"))]
    if kind == "web_search_tool_result" and isinstance(pages := block.get("content"), list):
        found = [{name: at(page, name) for name in ("title", "url")} for page in pages]
        return result(block.get("tool_use_id"), found)
    if kind.endswith("tool_result"):
        content = block.get("content")
        fetched = at(content, "content") if kind == "web_fetch_tool_result" else None
        return result(block.get("tool_use_id"), fetched or content)
    if kind in ("container_upload", "search_result"):
        return [part.attachment(name=block.get("title"), url=block.get("source"))]
    return None
