"""A message's content: text, or a list of blocks."""

from typing import Any

MAIN_BLOCK = "main"


def blocks_of(content: Any) -> dict[str, str]:
    if isinstance(content, str):
        return {MAIN_BLOCK: content}
    return {block["id"]: block["text"] for block in content}


def text_of(content: Any) -> str:
    texts = blocks_of(content).values()
    return "\n\n".join(texts) if any(texts) else ""


def emptied(content: Any) -> Any:
    """Blocks keep their ids, by which reactions name them."""
    return "" if isinstance(content, str) else [block | {"text": ""} for block in content]


def grew(old: str, new: str) -> bool:
    """A stream may be cut within a character, whose first half was stored as U+FFFD."""
    return new.startswith(old.removesuffix("\ufffd"))


def only_grew(old: Any, new: Any) -> bool:
    """Whether all the text that was there still is, in the same places."""
    before = {block: text for block, text in blocks_of(old).items() if text}
    after = {block: text for block, text in blocks_of(new).items() if block in before}
    return list(before) == list(after) and all(map(grew, before.values(), after.values()))
