"""Open WebUI's export of feedback, as records with our names."""

from collections.abc import Iterator
from typing import Any

MAX_TURNS = 1000


def recognises(record: Any) -> bool:
    return isinstance(record, dict) and record.keys() >= {"data", "meta", "user_id"}


def records_of(feedback: Any) -> Iterator[dict[str, Any]]:
    """The turns that led to the rated message, oldest first, and then the vote."""
    data, meta = _at(feedback, "data"), _at(feedback, "meta")
    chat = _at(feedback, "snapshot", "chat")
    history = _at(chat, "chat", "history", "messages") or _at(chat, "history", "messages")
    branch: dict[str, dict[str, Any]] = {}
    message_id = meta.get("message_id")
    while isinstance(message_id, str) and message_id not in branch and len(branch) < MAX_TURNS:
        if not (message := _at(history, message_id)):
            break
        branch[message_id], message_id = message, message.get("parentId")

    for message_id, message in reversed(branch.items()):
        model = data.get("model_id") if message_id == meta["message_id"] else None
        yield {
            "message_id": message_id,
            "session_id": meta.get("chat_id"),
            "parent_message_id": message.get("parentId"),
            "role": message.get("role"),
            "content": message.get("content"),
            "metadata": _model(model or message.get("model")),
            "created_at": message.get("timestamp") or _at(feedback).get("created_at"),
        }
    tags = data.get("tags")
    yield {
        **{name: _at(feedback).get(name) for name in ("user_id", "created_at", "updated_at")},
        "message_id": meta.get("message_id"),
        "session_id": meta.get("chat_id"),
        "reaction_type": "none" if data.get("rating") in (None, "", 0, "0") else data["rating"],
        "comment": data.get("comment"),
        "tags": [
            tag
            for tag in (data.get("reason"), *(tags if isinstance(tags, list) else [tags]))
            if tag
        ],
        "metadata": _model(data.get("model_id")),
    }


def _model(name: Any) -> dict[str, Any]:
    return {"model": name} if name else {}


def _at(value: Any, *path: str) -> dict[str, Any]:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value if isinstance(value, dict) else {}
