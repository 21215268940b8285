"""Released functions that the engine itself no longer calls."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from typing import Any

from rest_framework.fields import empty

from chat_engine import parts
from chat_engine.conversations import content_field, said
from chat_engine.db import locks, queries, rates

erase, lock_user = rates.forget, locks.user


def hooks(name: str) -> list[Callable[..., Any]]:
    return [getattr(module, name) for module in parts.modules("hooks") if hasattr(module, name)]


def hook(name: str) -> Callable[..., Any]:
    [only] = hooks(name)
    return only


def value_meant(path: str, text: str) -> Any:
    return import_module("reactions.insights.facets").value_of(text)


@dataclass(frozen=True)
class Half:
    first_day: date
    last_day: date
    group: Any
    left: float
    right: float

    @property
    def y(self) -> float:
        return float(100 - 100 * (self.group.like_rate or 0))


class GivenContent(content_field.Content):
    """Only the text of a model's parts."""

    def run_validation(self, data: Any = empty) -> Any:
        if data is empty:
            return super().run_validation(data)
        content = said.read({"content": data}).content
        return "" if content is None else content


def records_of(feedback: Any) -> Iterator[dict[str, Any]]:
    read = import_module("reactions.history.open_webui").read(feedback, lambda chat, ids: {})
    for turn in read.turns:
        yield turn | {"content": GivenContent().run_validation(turn["content"])}
    yield read.vote


def add_to_summaries(summaries: Any, viewer: str | None, origin: str, full: bool = False) -> None:
    more = import_module("reactions.emoji.summaries").addition([*summaries], viewer, origin, full)
    for summary in summaries.values():
        summary |= {"emoji": [], "highlights": []} if full else {"emoji": []}
    more.apply(summaries, *queries.side_by_side((more.call, more.params)))
