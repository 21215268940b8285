"""Lists and figures as the API gives them."""

from datetime import datetime
from typing import Any
from uuid import UUID

from chat_engine.api.fields import rendered
from chat_engine.api.paging import PAGE_BYTES, cursor_key, cut_page, size_of
from chat_engine.cursors import encode_cursor
from reactions.insights import listing
from reactions.insights.filters import Filters
from reactions.insights.serializers import ListedFeedbackAnswer, StatsAnswer
from reactions.insights.stats import Stats


def stats_page(query: dict[str, Any]) -> dict[str, Any]:
    stats, limit = Stats(Filters.of(query)), query["limit"]
    [after] = cursor_key(query, str) or [None]
    groups = stats.by_key(query["group_by"], limit=limit + 1, after=after)
    page, cursor = cut_page(groups, limit, lambda group: [group.key])
    figures = rendered(StatsAnswer, {"totals": stats.totals(), "results": page, "next": cursor})
    if query["group_by"] in ("session", "space"):
        for group in figures["results"]:
            group["key"] = group["key"] and UUID(group["key"])
    return figures


def feedback_page(query: dict[str, Any]) -> dict[str, Any]:
    after = cursor_key(query, datetime, UUID, str)
    votes = listing.newest(Filters.of(query), after=after, limit=query["limit"] + 1)
    results: list[dict[str, Any]] = []
    size = 0
    for vote in listing.with_reviews(votes):
        if len(results) == query["limit"] or size >= PAGE_BYTES:
            last = votes[len(results) - 1]
            return {"results": results, "next": encode_cursor(*listing.place_of(last))}
        results.append(rendered(ListedFeedbackAnswer, vote))
        size += size_of(results[-1])
    return {"results": results, "next": None}
