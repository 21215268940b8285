"""A message of Open WebUI as parts that the model APIs' readers know.

From 0.10 an answer is in `output`. Before, its steps are `<details>` markup in `content`.
"""

import html
import json
import re
from contextlib import suppress
from typing import Any

from chat_engine.conversations.readers.loose import Item, at, items

DETAILS = re.compile(
    r'<details type="(reasoning|tool_calls|code_interpreter)"([^>]*)>\s*'
    r"(?:<summary>[^<]*</summary>)?(.*?)(?:</details>|\Z)",
    re.DOTALL,
)


def parts_of(message: Item) -> list[Any]:
    output = [each for item in items(message.get("output")) for each in _of_output(item)]
    content = message.get("content")
    if not any(item.get("type") == "message" for item in output):
        written = _of_markup(content) if isinstance(content, str) else items(content)
        output += [item for item in written if not output or item.get("type") == "text"]
    return [*map(_file, items(message.get("files"))), *output]


def _file(file: Item) -> Item:
    media_type = file.get("content_type") or at(file, "file", "meta", "content_type")
    kind = "image" if file.get("type") == "image" else "file"
    return {
        "type": kind,
        "media_type": media_type,
        "name": file.get("name"),
        "url": file.get("url"),
    }


def _of_output(item: Item) -> list[Item]:
    if item.get("type") != "open_webui:code_interpreter":
        return [item]
    return _call(item.get("id"), "code_interpreter", {"code": item.get("code")}, item.get("output"))


def _of_markup(content: str) -> list[Item]:
    start, *rest = DETAILS.split(content)
    parts = [{"type": "text", "text": start.rstrip() if rest else start}]
    for kind, attributes, body, after in zip(*[iter(rest)] * 4, strict=True):
        given = {k: _decoded(v) for k, v in re.findall(r' (\w+)="([^"]*)"', attributes)}
        if kind == "reasoning":
            thought = re.sub(r"(?m)^> ?", "", html.unescape(body).strip())
            parts.append({"type": "reasoning", "text": thought})
        elif kind == "code_interpreter":
            code = re.sub(r"\A```\w*\n|\n```\Z", "", body.strip())
            parts += _call(None, kind, {"code": code}, given.get("output"))
        elif "name" in given:
            result = given.get("result", _decoded(body.strip()) or None)
            parts += _call(given.get("id"), given["name"], given.get("arguments"), result)
        parts.append({"type": "text", "text": after.strip()})
    return parts


def _call(id: Any, name: Any, arguments: Any, result: Any) -> list[Item]:
    id = str(id or name)
    call = {"type": "tool_call", "id": id, "name": name, "arguments": arguments}
    return (
        [call] if result is None else [call, {"type": "tool_result", "id": id, "content": result}]
    )


def _decoded(attribute: str) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(html.unescape(attribute))
    return html.unescape(attribute)
