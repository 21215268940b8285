"""Votes, newest first. Their table has no index by time, which every vote would pay for."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import F, Q, QuerySet

from chat_engine.api.paging import after_key
from reactions.insights import reviews, tallies
from reactions.insights.filters import SLOT, Filters
from reactions.insights.models import MessageTally
from reactions.models import Feedback

ORDER = ["-updated_at", "-message_id", "-user_id"]
# How many of the latest messages with votes are tried first, and then second.
WINDOWS = (1000, 20_000)
REVIEWS_AT_ONCE = 50


def newest(filters: Filters, *, after: list[Any] | None, limit: int) -> list[Feedback]:
    """Each has its `session_id` too."""
    chosen = filters.feedback().filter(after_key(ORDER, after) if after else Q())
    for window in (*_recent(filters, after[0] if after else None), Q()):
        keys = list(
            chosen.filter(window).order_by(*ORDER).values_list("message", "user_id")[:limit]
        )
        if len(keys) == limit:
            break
    # The rest is joined only to the few rows that are shown.
    rows = Feedback.objects.filter(
        message__in={message_id for message_id, _ in keys},
        user_id__in={user_id for _, user_id in keys},
        id__in=[f"{message_id}:{user_id}" for message_id, user_id in keys],
    )
    return list(rows.annotate(session_id=F("message__session_id")).order_by(*ORDER))


def place_of(vote: Feedback) -> list[Any]:
    return [getattr(vote, name[1:]) for name in ORDER]


def with_reviews(votes: list[Feedback]) -> Iterator[Feedback]:
    """Gives each its `review`, a few at a time, since a correction may be long."""
    for start in range(0, len(votes), REVIEWS_AT_ONCE):
        some = votes[start : start + REVIEWS_AT_ONCE]
        found = reviews.with_states().in_bulk({vote.message_id for vote in some})
        for vote in some:
            vars(vote)["review"] = found.get(vote.message_id)
            yield vote


def _recent(filters: Filters, before: datetime | None) -> Iterator[Q]:
    """The tallies know which messages got votes lately. A page that is full of those is right."""
    if filters.user_id or filters.session_id or not tallies.catch_up():
        return
    slots: QuerySet[MessageTally] = MessageTally.objects.filter(tag=filters.tag or "")
    for bound in filter(None, [before, filters.until]):
        slots = slots.filter(slot__lte=bound)
    for size in WINDOWS:
        oldest = slots.order_by("-slot").values_list("slot", flat=True)[size : size + 1].first()
        if oldest is None:
            return
        recent = slots.filter(slot__gt=oldest).values_list("message_id", flat=True)
        yield Q(message__in=list(recent), updated_at__gte=oldest + SLOT)
