"""The functions that a model may call, from any API's form into that of Chat Completions."""

from collections.abc import Iterator
from typing import Any

from chat_engine.conversations.readers.loose import Item, at, first, items

SCHEMAS = ("parameters_json_schema", "parametersJsonSchema", "input_schema", "inputSchema")


def read(tools: list[Item] | Item) -> list[Item]:
    """A provider's own tool, such as its web search, has no schema and is left out."""
    if isinstance(tools, dict):
        # Bedrock's `toolConfig`, or the AI SDK's tools by name.
        named = [tool | {"name": name} for name, tool in tools.items() if isinstance(tool, dict)]
        tools = items(tools.get("tools")) or named
    return [{"type": "function", "function": each} for tool in tools for each in _functions(tool)]


def _functions(tool: Item) -> Iterator[Item]:
    declared = first(tool, "functionDeclarations", "function_declarations")
    for each in items(declared or [first(tool, "function", "toolSpec") or tool]):
        schema = first(each, *SCHEMAS) or each.get("parameters")
        if declared and not first(each, *SCHEMAS):
            schema = _from_gemini(schema)
        is_function = schema or each.get("type") in (None, "function", "custom")
        if is_function and isinstance(each.get("name"), str):
            schema = first(schema, "json", "jsonSchema") or schema
            yield {
                "name": each["name"],
                # Chat templates fail without these.
                "description": str(each.get("description") or ""),
                "parameters": {"type": "object", "properties": {}}
                | (schema if isinstance(schema, dict) else {}),
            }


def _from_gemini(schema: Any) -> Any:
    """Its schemas have types in capitals, and from Python nulls and snake case."""
    if not isinstance(schema, dict):
        return [_from_gemini(each) for each in schema] if isinstance(schema, list) else schema
    found: Item = {}
    for key, value in schema.items():
        if key == "properties" and isinstance(value, dict):
            found[key] = {name: _from_gemini(at(value, name)) for name in value}
        elif key == "type" and isinstance(value, str):
            found[key] = value.lower()
        elif value is not None:
            head, *rest = key.split("_")
            is_schema = key in ("items", "any_of", "anyOf")
            found[head + "".join(map(str.title, rest))] = (
                _from_gemini(value) if is_schema else value
            )
    return found
