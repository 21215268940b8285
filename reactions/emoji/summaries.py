"""The emoji of a page of messages, as an addition to their summaries."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from chat_engine.db import queries
from reactions.emoji import selectors
from reactions.selectors import Addition, Summary

HIGHLIGHTS_IN_SUMMARY = 50


def addition(message_ids: Sequence[UUID], viewer: str | None, origin: str, full: bool) -> Addition:
    def apply(summaries: dict[UUID, Summary], rows: list[dict[str, Any]]) -> None:
        for row in rows:
            if (place := row.pop("place")) is None:
                _add_highlights(summaries, viewer, origin)
            elif summary := summaries.get(message_ids[place]):
                summary["emoji"].append(selectors.Group(**row).describe(origin))
                summary["emoji"] = summary["emoji"][: None if full else selectors.INLINE_GROUPS]

    return Addition("chat_emoji_page(%s, %s, %s)", [queries.keys(message_ids), viewer, full], apply)


def _add_highlights(summaries: dict[UUID, Summary], viewer: str | None, origin: str) -> None:
    marked = selectors.highlighted([*summaries], after=None, limit=HIGHLIGHTS_IN_SUMMARY)
    found = selectors.groups(marked, viewer=viewer)
    for target in marked:
        assert target.message_id is not None
        emoji = [group.describe(origin) for group in found[target.key]]
        summaries[target.message_id]["highlights"].append(target.fields | {"emoji": emoji})
