"""What staff made of a message's feedback: resolved, ignored, or still open."""

from typing import Any
from uuid import UUID

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When

from chat_engine.conversations.selectors import get_message
from chat_engine.db import locks, queries
from chat_engine.db.writes import write
from reactions.insights.models import Review
from reactions.models import MessageReaction

OPEN, RESOLVED = Review.Status.OPEN, Review.Status.RESOLVED


def with_states() -> QuerySet[Any]:
    """A new dislike reopens what was resolved. That is worked out here, so a vote costs no more."""
    disliked = MessageReaction.objects.filter(
        message=OuterRef("pk"), reaction_type="dislike", updated_at__gt=OuterRef("decided_at")
    )
    reopened = When(Exists(disliked), status=RESOLVED, then=Value(OPEN.value))
    return Review.objects.annotate(state=Case(reopened, default=F("status")))


def in_state(state: str) -> Q:
    """For rows that have a `message`. One that nobody has reviewed is open."""
    if state == OPEN:
        return ~Q(message_id__in=with_states().exclude(state=OPEN).values("pk"))
    return Q(message_id__in=with_states().filter(state=state).values("pk"))


@write
def put_review(message_id: UUID, **changes: str | None) -> tuple[Review, bool]:
    """Takes `status`, `note` and `correction`. What is left out stays. Says whether it is new."""
    locks.hold(messages=[message_id])
    get_message(message_id, viewer=None)
    now = queries.value("SELECT clock_timestamp()")
    reviews = Review.objects.select_for_update()
    review, created = reviews.get_or_create(message_id=message_id, defaults={"decided_at": now})
    changes = {name: value or None for name, value in changes.items()}
    if "status" in changes:
        review.decided_at = now
    if changes.get("correction", review.correction) != review.correction:
        review.corrected_at = now
    vars(review).update(changes)
    review.save()
    return with_states().get(pk=message_id), created
