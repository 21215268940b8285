"""Stored turns as a chat that strict templates take, where that keeps its meaning."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from chat_engine.conversations.content import text_of
from chat_engine.conversations.message_parts import Part
from chat_engine.encoding import to_json
from reactions.insights.exports.gaps import LeftOut

Chat = list[dict[str, Any]]
THOUGHTS = re.compile(r"\A\s*<(think|thinking)>.*?(</\1>\s*|\Z)", re.DOTALL)


class Turn(NamedTuple):
    role: str
    content: Any
    parts: list[Part] | None = None
    is_cleared: bool = False

    def text(self) -> str:
        """All of what it says, for the formats of plain text."""
        self.require_whole()
        if not (text := self.spoken(text_of(self.content))):
            raise LeftOut("no_text")
        return text

    def spoken(self, text: str) -> str:
        """Some servers leave a model's reasoning at the start of its text."""
        text = THOUGHTS.sub("", text) if self.role == "assistant" else text
        return "" if text.isspace() else text

    def require_whole(self) -> None:
        if self.is_cleared:
            raise LeftOut("cleared")
        if self.parts and any(part["type"] == "attachment" for part in self.parts):
            raise LeftOut("attachment")


def chat_of(before: Sequence[Turn], answer: Turn) -> Chat:
    """One system prompt, then the user and the assistant in turn, each call with its results.

    It ends with the last step of the answer.
    """
    steps = [step for turn in before for step in _steps(turn)]
    own = list(_steps(answer))
    while own and own[-1]["role"] == "tool":
        own.pop()
    system = "\n\n".join(step["content"] for step in steps if step["role"] == "system")
    start = next((n for n, step in enumerate(steps) if step["role"] == "user"), None)
    if start is None or not own:
        raise LeftOut("no_question" if own else "no_text")
    # Strict templates have no place for a greeting before the first question.
    prompt = _merged([step for step in steps[start:] if step["role"] != "system"])
    if prompt[-1]["role"] == "assistant" and own[0]["role"] == "assistant":
        raise LeftOut("call_without_result" if "tool_calls" in prompt[-1] else "out_of_turn")
    chat = _with_results([*prompt, *_merged(own)])
    if not all(step["content"] for step in chat if step["role"] == "user"):
        raise LeftOut("no_text")
    return [{"role": "system", "content": system}, *chat] if system else chat


def as_openai_has_it(chat: Chat) -> Chat:
    """Arguments are JSON text there, and a result has no name."""

    def written(call: dict[str, Any]) -> dict[str, Any]:
        arguments = to_json(call["function"]["arguments"])
        return call | {"function": call["function"] | {"arguments": arguments}}

    return [
        {k: list(map(written, v)) if k == "tool_calls" else v for k, v in s.items() if k != "name"}
        for s in chat
    ]


def _steps(turn: Turn) -> Iterator[dict[str, Any]]:
    """A user's turn without text is kept, since an answer to it must not go to an earlier one."""
    turn.require_whole()
    parts = turn.parts or [{"type": "text", "text": text_of(turn.content)}]
    is_kept = turn.role in ("user", "tool")
    # Whatever a user says beside a tool's results comes after them.
    for part in sorted(parts, key=lambda part: turn.role == "user" and part["type"] == "text"):
        if part["type"] == "tool_result":
            yield {"role": "tool", "tool_call_id": part["id"], "content": part["content"]}
        elif part["type"] == "tool_call":
            function = {"name": part["name"] or "tool", "arguments": part["arguments"]}
            call = {"type": "function", "id": part["id"], "function": function}
            yield {"role": "assistant", "content": "", "tool_calls": [call]}
        elif part["type"] == "text" and ((text := turn.spoken(part["text"])) or is_kept):
            yield {"role": turn.role, "content": text}


def _merged(steps: Chat) -> Chat:
    """Neighbours of one speaker become one turn. A call that the user cut short is dropped."""
    chat: Chat = []
    for step in steps:
        if step["role"] == "user" and chat and chat[-1].pop("tool_calls", None):
            chat = chat if chat[-1]["content"] else chat[:-1]
        if not chat or chat[-1]["role"] != step["role"] or step["role"] == "tool":
            chat.append(step)
            continue
        if "tool_calls" in chat[-1] and step["content"]:
            raise LeftOut("call_without_result")
        chat[-1]["content"] = "\n\n".join(filter(None, [chat[-1]["content"], step["content"]]))
        if "tool_calls" in step:
            chat[-1].setdefault("tool_calls", []).extend(step["tool_calls"])
    return chat


def _with_results(chat: Chat) -> Chat:
    """Gives each result the name of its call, and each call an id of its own."""
    waiting: list[tuple[str | None, dict[str, Any]]] = []
    used: set[str] = set()
    for number, step in enumerate(chat):
        if step["role"] == "tool":
            asked = step.get("tool_call_id")
            fits = (n for n, (id, c) in enumerate(waiting) if asked in (None, id, _name(c)))
            if (at := next(fits, None)) is None:
                raise LeftOut("result_without_call")
            _, call = waiting.pop(at)
            named = {"role": "tool", "tool_call_id": call["id"], "name": _name(call)}
            chat[number] = named | {"content": step["content"]}
        elif waiting:
            raise LeftOut("call_without_result")
        elif step["role"] == "user" and number and chat[number - 1]["role"] == "tool":
            raise LeftOut("out_of_turn")
        for call in step.get("tool_calls", ()):
            if not isinstance(call["function"]["arguments"], dict):
                raise LeftOut("invalid_arguments")
            waiting.append((call["id"], call))
            if call["id"] in used or call["id"] in (None, _name(call)):
                call["id"] = f"call{len(used):05}"
            used.add(call["id"])
    return chat


def _name(call: dict[str, Any]) -> str:
    return str(call["function"]["name"])
