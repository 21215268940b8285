"""OpenAI's Chat Completions, and its look-alikes: what stands beside `content`."""

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.message_parts import Part
from chat_engine.conversations.readers.loose import Item, at, first, items, media

FIELDS = """
    tool_calls tool_call_id name reasoning_content refusal annotations audio function_call parsed
    reasoning reasoning_details thinking_blocks provider_specific_fields images executed_tools
    cache_control prefix partial extra_content
"""


def beside_content(message: Item) -> dict[str, list[Part]]:
    """By kind, of those that the message names."""
    found: dict[str, list[Part]] = {}
    if (thought := first(message, "reasoning_content", "reasoning")) is not None:
        found["reasoning"] = [part.reasoning(thought)]
    if isinstance(said := message.get("refusal") or at(message, "audio", "transcript"), str):
        found["text"] = [part.text(said)]
    if message.get("audio") or message.get("images"):
        heard = [part.attachment("audio/*")] if message.get("audio") else []
        found["attachment"] = [*heard, *map(media, items(message.get("images")))]
    if first(message, "tool_calls", "function_call") is not None:
        calls = items(message.get("tool_calls")) or items([message.get("function_call")])
        found["tool_call"] = list(map(_call, calls))
    return found


def _call(call: Item) -> Part:
    inner = first(call, "function", "custom") or call
    return part.tool_call(call.get("id"), at(inner, "name"), first(inner, "arguments", "input"))
