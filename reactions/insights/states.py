"""Whether an answer is open, resolved or ignored."""

from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When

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


def assigned_to(name: str) -> Q:
    return Q(message_id__in=Review.objects.filter(assignee=name).values("pk"))
