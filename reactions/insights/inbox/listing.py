"""Votes, newest first. Their table has no index by time, which every vote would pay for."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import F, Q

from chat_engine.api.paging import after_key
from reactions.insights import states
from reactions.insights.figures import sources, tallies
from reactions.insights.filters import SLOT, Filters
from reactions.models import Feedback

ORDER = ["-updated_at", "-message_id", "-user_id"]
# How many of the latest messages with votes are tried first, and then second.
WINDOWS = (1000, 20_000)
REVIEWS_AT_ONCE = 50


def newest(filters: Filters, *, after: list[Any] | None, limit: int) -> list[Feedback]:
    """Each has its `session_id` too."""
    chosen = filters.feedback().filter(after_key(ORDER, after) if after else Q())
    for window in _windows(filters, after[0] if after else None):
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
        found = states.with_states().in_bulk({vote.message_id for vote in some})
        for vote in some:
            vars(vote)["review"] = found.get(vote.message_id)
            yield vote


def _windows(filters: Filters, before: datetime | None) -> Iterator[Q]:
    """The tallies know which messages got votes lately. A page that is full of those is right.

    The last window leaves no vote out.
    """
    is_broad = not (filters.user_id or filters.session_id)
    if is_broad and filters.has_tallied_values and tallies.catch_up():
        in_space = Q(space_id=filters.space_id) if filters.space_id else Q()
        slots = sources.message_tallies(filters, in_space).filter(tag=filters.tag or "")
        for bound in filter(None, [before, filters.until]):
            slots = slots.filter(slot__lte=bound)
        for size in WINDOWS:
            latest = list(slots.order_by("-slot").values_list("slot", "message_id")[:size])
            window = Q(message__in=[message_id for _, message_id in latest])
            if len(latest) < size:
                yield window
                return
            yield window & Q(updated_at__gte=latest[-1][0] + SLOT)
    yield Q()
