"""Gemini's parts, named as in its REST API or as in its Python SDK. They have no `type`."""

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.message_parts import Part
from chat_engine.conversations.readers.loose import Item, at, first, items

RUNS_CODE = "code_execution"


def read(item: Item) -> list[Part] | None:
    if item.get("thought"):
        return [part.reasoning(item.get("text"))]
    if call := first(item, "functionCall", "function_call"):
        return [part.tool_call(at(call, "id"), at(call, "name"), at(call, "args"))]
    if reply := first(item, "functionResponse", "function_response"):
        files = [each for file in items(at(reply, "parts")) for each in _file(file) or ()]
        return [part.tool_result(first(reply, "id", "name"), at(reply, "response")), *files]
    if code := first(item, "executableCode", "executable_code"):
        return [part.tool_call(at(code, "id"), RUNS_CODE, {"code": at(code, "code")})]
    if ran := first(item, "codeExecutionResult", "code_execution_result"):
        return [part.tool_result(at(ran, "id") or RUNS_CODE, at(ran, "output"))]
    return _file(item)


def _file(item: Item) -> list[Part] | None:
    if not (file := first(item, "inlineData", "inline_data", "fileData", "file_data")):
        return None
    name, url = first(file, "displayName", "display_name"), first(file, "fileUri", "file_uri")
    return [part.attachment(first(file, "mimeType", "mime_type"), name, url)]
