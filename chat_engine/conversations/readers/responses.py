"""The items of OpenAI's Responses API. A message may be one of them, or hold several."""

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.message_parts import Part
from chat_engine.conversations.readers.loose import Item, first, result, texts

FIELDS = "id type status phase"
ARGUMENTS = ("arguments", "input", "action", "actions", "operation")


def read(kind: str, item: Item) -> list[Part] | None:
    id = first(item, "call_id", "id")
    if kind == "refusal":
        return [part.text(part.as_text(item.get("refusal")))]
    if kind == "reasoning" and "text" not in item:
        return [part.reasoning(texts(item.get("content")) or texts(item.get("summary")))]
    if kind == "image_generation_call":
        return [part.attachment(f"image/{item.get('output_format') or '*'}")]
    if kind == "computer_call_output":
        return [part.tool_result(id, ""), part.attachment("image/*")]
    if kind.endswith("_call_output"):
        return result(id, item.get("output"))
    if not kind.endswith("_call"):
        return None
    own = {name: item[name] for name in ("queries", "code") if name in item}
    name = item.get("name") or kind.removesuffix("_call")
    call = part.tool_call(id, name, first(item, *ARGUMENTS) or own)
    # A tool that OpenAI runs itself has its output, if any is shown, in the same item.
    output = first(item, "output", "outputs", "results", "error")
    return [call] if "call_id" in item or output is None else [call, *result(id, output)]
