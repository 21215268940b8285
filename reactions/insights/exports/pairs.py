"""`pairs`, `chat-pairs` and `openai-pairs`: preferences between a better and a worse answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import groupby, product
from typing import Any

from reactions.insights.exports import streams
from reactions.insights.exports.gaps import LeftOut
from reactions.insights.exports.streams import Answer, Chosen, Lines
from reactions.insights.exports.transcript import Chat, as_openai_has_it

CLEAREST = 10

Record = Callable[[Chat, Chat, Chat, Any], object]
"""Of the prompt, the better and the worse answer, and the tools."""


def plain(chosen: Chosen) -> Lines:
    return _lines(chosen, _plain, as_chat=False)


def chat(chosen: Chosen) -> Lines:
    return _lines(chosen, _chat, as_chat=True)


def openai(chosen: Chosen) -> Lines:
    return _lines(chosen, _openai, as_chat=True)


def _plain(prompt: Chat, better: Chat, worse: Chat, tools: object) -> object:
    texts = {"prompt": prompt, "chosen": better, "rejected": worse}
    return {name: turns[0]["content"] for name, turns in texts.items()}


def _chat(prompt: Chat, better: Chat, worse: Chat, tools: object) -> object:
    record = {"prompt": prompt, "chosen": better, "rejected": worse}
    return record | {"tools": tools} if tools else record


def _openai(prompt: Chat, better: Chat, worse: Chat, tools: object) -> object:
    if len(better) > 1 or len(worse) > 1:
        raise LeftOut("several_steps")
    return {
        "input": {"messages": as_openai_has_it(prompt), "tools": tools or []},
        "preferred_output": as_openai_has_it(better),
        "non_preferred_output": as_openai_has_it(worse),
    }


@dataclass
class Side:
    """An answer that may be in pairs."""

    answer: Answer
    chat: Chat
    margin: int = 0
    gap: LeftOut | None = None
    """Why it is in none so far."""


def _lines(chosen: Chosen, record: Record, *, as_chat: bool) -> Lines:
    found = streams.judged(chosen, as_chat=as_chat, in_families=True)
    for _, rows in groupby(found, lambda row: row.family if isinstance(row, Answer) else None):
        yield from _of_family(rows, record, as_chat)


def _of_family(answers: Iterator[Answer | LeftOut], record: Record, as_chat: bool) -> Lines:
    """Each correction with its answer, and the clearest liked with the clearest disliked."""
    sides: dict[bool, list[Side]] = {True: [], False: []}
    for answer in answers:
        if isinstance(answer, LeftOut):
            yield answer
            continue
        side = Side(answer, [], gap=LeftOut("no_pair"))
        try:
            side.chat = answer.chat() if as_chat else answer.exchange()
            if answer.correction and answer.is_chosen and not answer.hidden:
                better = [*side.chat[:-1], {"role": "assistant", "content": answer.correction}]
                yield from _pair(Side(answer, better), side, record)
            side.margin = answer.verdict(as_chat=as_chat)
        except LeftOut as gap:
            side.gap = side.gap and gap
            yield from _gaps([side])
            continue
        ranked = sorted([*sides[side.margin > 0], side], key=lambda each: -abs(each.margin))
        sides[side.margin > 0] = ranked[:CLEAREST]
        yield from _gaps(ranked[CLEAREST:])
    for liked, disliked in product(sides[True], sides[False]):
        if liked.answer.is_chosen or disliked.answer.is_chosen:
            yield from _pair(liked, disliked, record)
    yield from _gaps(sides[True] + sides[False])


def _pair(better: Side, worse: Side, record: Record) -> Iterator[str]:
    """The prompt is all that the two have in common."""
    steps = enumerate(zip(better.chat, worse.chat, strict=False))
    if (fork := next((n for n, (one, other) in steps if one != other), None)) is None:
        return
    try:
        if {better.chat[fork]["role"], worse.chat[fork]["role"]} != {"assistant"}:
            raise LeftOut("several_steps")
        parts = better.chat[:fork], better.chat[fork:], worse.chat[fork:]
        yield streams.line(record(*parts, worse.answer.tools))
        better.gap = worse.gap = None
    except LeftOut as gap:
        better.gap, worse.gap = better.gap and gap, worse.gap and gap


def _gaps(sides: list[Side]) -> list[LeftOut]:
    return [side.gap for side in sides if side.gap and side.answer.is_chosen]
