"""Open WebUI's export of feedback, as records with our names."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from chat_engine.conversations.readers.loose import Item, at, first
from reactions.history import open_webui_messages

MAX_TURNS = 1000

Naming = Callable[[str, list[str]], dict[str, str]]
"""The ids under which a chat's messages are stored. A cloned chat repeats those of its original."""


class Feedback(NamedTuple):
    turns: list[Item]
    vote: Item


def recognises(record: Any) -> bool:
    return isinstance(record, dict) and record.keys() >= {"data", "meta", "user_id"}


def read(feedback: Any, naming: Naming) -> Feedback:
    data, meta = (at(feedback, name) for name in ("data", "meta"))
    chat, rated = at(meta, "chat_id"), at(meta, "message_id")
    messages = dict(_around(_messages(at(feedback, "snapshot", "chat")), rated))
    ids = [rated, *messages, *(message.get("parentId") for message in messages.values())]
    texts = [id for id in ids if isinstance(id, str)]
    names = naming(chat, texts) if isinstance(chat, str) else {}

    def named(id: Any) -> Any:
        return names.get(id, id) if isinstance(id, str) else id

    def model(id: Any, message: Item) -> Item:
        """In an arena, `model` is the arena, and `selectedModelId` the one that answered."""
        name = first(message, "selectedModelId", "model")
        if id == rated:
            name = at(data, "model_id") or name or at(meta, "model_id")
        return {"model": name} if name and message.get("role") != "user" else {}

    turns = [
        {
            "message_id": named(id),
            "session_id": chat,
            "parent_message_id": named(message.get("parentId")),
            "role": message.get("role"),
            "content": open_webui_messages.parts_of(message) or None,
            "metadata": model(id, message),
            "created_at": message.get("timestamp") or at(feedback, "created_at"),
        }
        for id, message in messages.items()
    ]
    rating, tags = at(data, "rating"), at(data, "tags")
    tags = [at(data, "reason"), *(tags if isinstance(tags, list) else [tags])]
    vote = {
        **{name: at(feedback, name) for name in ("user_id", "created_at", "updated_at")},
        "message_id": named(rated),
        "session_id": chat,
        "reaction_type": "none" if rating in (None, "", 0, "0") else rating,
        "comment": at(data, "comment"),
        "tags": [at(tag, "name") or tag for tag in tags if tag],
        "metadata": model(rated, {}),
    }
    return Feedback(turns, vote)


def _messages(chat: Any) -> Item:
    chat = at(chat, "chat") or chat
    found = at(chat, "history", "messages")
    return found if isinstance(found, dict) else {}


def _around(messages: Item, rated: Any) -> Iterator[tuple[str, Item]]:
    """The rated message, the turns that led to it, and the other answers to its question."""
    seen: set[str] = set()
    id = rated
    while isinstance(id, str) and id not in seen and len(seen) < MAX_TURNS:
        if not isinstance(message := messages.get(id), dict):
            break
        seen.add(id)
        yield id, message
        id = message.get("parentId")
    if seen and (parent := messages[rated].get("parentId")):
        yield from ((id, m) for id, m in messages.items() if at(m, "parentId") == parent)
