"""The one form of what a message holds beside its text. A message of text alone stores none."""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from chat_engine.conversations.content import text_of
from chat_engine.encoding import MAX_DEPTH, is_deeper, mended

Part = dict[str, Any]

KINDS = ("reasoning", "attachment", "tool_result", "text", "tool_call")
"""In the order in which a message has them, unless it says otherwise."""
MAX_NAME, MAX_URL = 255, 2000
INLINE_BYTES = re.compile(r"(data:[\w/+.-]{0,100};base64,)[A-Za-z0-9+/=_-]+")


@dataclass(frozen=True)
class Said:
    """What a request says of a message's words."""

    content: Any = None
    """Text or blocks, for users. None if it names none."""
    parts: list[Part] = field(default_factory=list)
    kinds: Collection[str] = ()
    """The kinds of part that it speaks for. An edit leaves the others."""
    as_released: str | None = None
    """The content that release 1.1.0 made of a list of parts, by which a repeat is known."""

    @classmethod
    def of(cls, content: Any) -> "Said":
        if content is None:
            return cls()
        return cls(content, [text(words)] if (words := text_of(content)) else [], ["text"])


def text(said: str) -> Part:
    return {"type": "text", "text": mended(said)}


def reasoning(thought: object) -> Part:
    return {"type": "reasoning", "text": mended(thought) if isinstance(thought, str) else ""}


def tool_call(id: object, name: object, arguments: object) -> Part:
    """Where an API gives a call no id, its result names the function instead."""
    given = {"id": _name(id) or _name(name), "name": _name(name), "arguments": _parsed(arguments)}
    return {"type": "tool_call", **given}


def tool_result(id: object, content: object) -> Part:
    return {"type": "tool_result", "id": _name(id), "content": as_text(content)}


def attachment(media_type: object = None, name: object = None, url: object = None) -> Part:
    """Of a `data:` URL only the type is kept."""
    if isinstance(url, str) and url[:5].lower() == "data:":
        media_type = re.split("[;,]", url[5:MAX_NAME])[0] or media_type
    is_link = isinstance(url, str) and len(url) <= MAX_URL and re.match(r"[\w+]+://", url)
    found = {"media_type": _name(media_type), "name": _name(name)}
    return {"type": "attachment", **found, "url": mended(url) if is_link else None}


def as_text(value: object) -> str:
    if not isinstance(value, str):
        value = "" if value is None else json.dumps(value, ensure_ascii=False, default=_spelled)
    return str(mended(INLINE_BYTES.sub(r"\1", value)))


def joined(parts: Sequence[Part]) -> str:
    """The text that a user reads."""
    return "\n\n".join(part["text"] for part in parts if part["type"] == "text" and part["text"])


def to_store(parts: list[Part]) -> list[Part] | None:
    return parts if any(part["type"] != "text" for part in parts) else None


def replaced(old: list[Part], new: list[Part], kinds: Collection[str]) -> list[Part]:
    """`new` stands for all parts of these kinds, and takes the place of the last of each."""
    if all(part["type"] in kinds for part in old):
        return new
    for kind in filter(kinds.__contains__, KINDS):
        earlier = KINDS[: KINDS.index(kind)]
        places = [n for n, part in enumerate(old) if part["type"] == kind]
        at = max(places or [n + 1 for n, part in enumerate(old) if part["type"] in earlier] or [0])
        before, after = ([p for p in side if p["type"] != kind] for side in (old[:at], old[at:]))
        old = [*before, *(part for part in new if part["type"] == kind), *after]
    return old


def only_grew(old: list[Part] | None, new: list[Part] | None) -> bool:
    """Whether every file and every call that has its result is still there. Others may stream."""
    answered = {part["id"] for part in old or () if part["type"] == "tool_result"}
    settled = (p for p in old or () if p["type"] == "attachment" or p.get("id", "") in answered)
    return all(part in (new or ()) for part in settled)


def emptied(parts: list[Part]) -> list[Part]:
    """What shows that there was a step or a file, and holds nobody's words."""
    blank: dict[str, Part] = {
        "tool_call": {"arguments": {}},
        "tool_result": {"content": ""},
        "attachment": {"name": None, "url": None},
    }
    return [part | blank[part["type"]] for part in parts if part["type"] in blank]


def _name(value: object) -> str | None:
    return mended(value[:MAX_NAME]) or None if isinstance(value, str) else None


def _spelled(value: object) -> str:
    return "" if isinstance(value, bytes) else str(value)


def _parsed(arguments: object) -> object:
    """An object, or else the text that the model wrote."""
    written = as_text(arguments)
    try:
        found = json.loads(written.strip() or "{}", parse_float=_number, parse_constant=int)
    except (ValueError, OverflowError, RecursionError):
        return written
    return mended(found) if isinstance(found, dict) and not is_deeper(found, MAX_DEPTH) else written


def _number(written: str) -> float:
    """As PostgreSQL gives it back. Raises for one that is too large."""
    number = float(written)
    return int(Decimal(repr(number))) if abs(number) >= 1e16 else number
