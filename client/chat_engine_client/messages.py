"""A history as the app holds it, as plain messages that each have an id."""

import dataclasses
import json
import re
from collections.abc import Iterable, Mapping
from enum import Enum
from hashlib import sha256
from typing import Any

Message = dict[str, Any]

FILE_KEYS = {"url", "image_url", "file_data", "data", "bytes", "image", "result"}
BASE64 = re.compile(r"(data:[^,]{0,200};base64,)?[A-Za-z0-9+/=_-]{2000,}")
# What a message says. An app that keeps a model's answer often drops its other fields.
SAID = ("role", "content", "tool_calls", "tool_call_id", "call_id", "arguments", "output")

to_json = json.JSONEncoder(separators=(",", ":"), default=str).encode
_canonical = json.JSONEncoder(sort_keys=True, default=str).encode


def with_ids(session_id: str, history: Iterable[object]) -> list[Message]:
    """Copies. An id depends on the session and on all before it, and on nothing else.

    Ids are stored, so this recipe must never change.
    """
    messages, digest = [], session_id
    for given in history:
        if not isinstance(message := plain(given), dict):
            raise TypeError(f"A message must be a dict or an SDK's object, not {type(given)}.")
        message = {name: value for name, value in message.items() if value not in ([], {})}
        own = message.get("message_id", message.get("id", ""))
        digest = _hash(_canonical([digest, str(own) or _said(message)]))
        message["message_id"] = str(own) or f"msg-{digest}"
        messages.append(message)
    if not messages:
        raise ValueError("There is no message to record.")
    return messages


def plain(value: Any, key: object = None) -> Any:
    """As JSON would hold it, without nulls. A digest stands for a file, which is never stored."""
    if isinstance(value, Enum):
        return plain(value.value)
    if isinstance(value, str):
        file = key in FILE_KEYS and BASE64.fullmatch(value)
        return f"{file[1] or ''}{_hash(value)}" if file else value
    if isinstance(value, Mapping):
        # Within a tool's input or output, a null means something.
        if key in ("input", "args", "arguments", "response", "json", "output"):
            return json.loads(to_json(value))
        return {str(name): plain(each, name) for name, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, bytes):
        return sha256(value).hexdigest()[:32]
    if hasattr(value, "model_dump"):
        return plain(value.model_dump())
    return plain(vars(value)) if dataclasses.is_dataclass(value) else value


def start_of_turn(messages: list[Message]) -> int:
    """The place of the user's last question, or 0 if no answer comes before that."""
    roles = ["tool" if _has_results(each) else each.get("role") for each in messages]
    start = max((n for n, role in enumerate(roles) if role == "user"), default=0)
    while start and roles[start - 1] == "user":
        start -= 1
    return start if {"assistant", "model"}.intersection(roles[:start]) else 0


def _has_results(message: Message) -> bool:
    parts = message.get("parts", message.get("content"))
    marks = {"tool_use_id", "toolResult", "functionResponse", "function_response"}
    return isinstance(parts, list) and any(isinstance(p, dict) and marks & p.keys() for p in parts)


def _said(message: Message) -> Message:
    content = message.get("parts", message.get("content"))
    if isinstance(content, list) and all(isinstance(p, dict) and "text" in p for p in content):
        content = "".join(str(part["text"]) for part in content)
    said = message | {"content": content}
    return {name: said[name] for name in SAID if said.get(name)}


def _hash(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:32]
