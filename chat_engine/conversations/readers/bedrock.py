"""The blocks of Bedrock's Converse API. They have no `type`."""

import mimetypes

from chat_engine.conversations import message_parts as part
from chat_engine.conversations.message_parts import Part
from chat_engine.conversations.readers.loose import Item, at, first, items, texts


def read(block: Item) -> list[Part] | None:
    if use := block.get("toolUse"):
        return [part.tool_call(at(use, "toolUseId"), at(use, "name"), at(use, "input"))]
    if reply := block.get("toolResult"):
        inner = items(at(reply, "content"))
        said = (first(each, "text", "json", "searchResult") for each in inner)
        content = "\n\n".join(filter(None, map(part.as_text, said)))
        files = [file for each in inner for file in _file(each) or ()]
        return [part.tool_result(at(reply, "toolUseId"), content), *files]
    if thought := block.get("reasoningContent"):
        return [part.reasoning(at(thought, "reasoningText", "text"))]
    if cited := block.get("citationsContent"):
        return [part.text(texts(at(cited, "content"), between=""))]
    if guarded := block.get("guardContent"):
        return _file(guarded) or [part.text(texts([at(guarded, "text")]))]
    return _file(block)


def _file(block: object) -> list[Part] | None:
    for kind in ("image", "video", "audio", "document"):
        if file := at(block, kind):
            ending = at(file, "format") or "*"
            usual = mimetypes.types_map.get(f".{ending}")
            media_type = usual if kind == "document" else f"{kind}/{ending}"
            url = at(file, "source", "s3Location", "uri")
            return [part.attachment(media_type, at(file, "name"), url)]
    return None
