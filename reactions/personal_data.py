from collections.abc import Iterator
from functools import partial
from typing import Any
from uuid import UUID

from chat_engine.api.fields import Id, OneOf
from chat_engine.api.paging import paginate
from chat_engine.db import given_ids
from chat_engine.ids import Key
from chat_engine.users import services as users
from reactions import services
from reactions.models import COMMENTED_AT, Feedback, MessageReaction, ReactionHistory, Reason
from reactions.selectors import by_user
from reactions.serializers import FeedbackAnswer


class Listed(FeedbackAnswer):
    kind = OneOf(["reaction"], default="reaction")
    session_id = Id(source="message.session_id")
    message_id = Id()


@users.listing.add
def list_reactions(user_id: str, query: dict[str, Any]) -> dict[str, Any]:
    rows = Feedback.objects.filter(by_user(user_id)).select_related("message")
    return paginate(rows.defer("message__content"), query, Listed, {"message_id": UUID})


@users.locating.add
def locate(user_id: str) -> Iterator[users.Spot]:
    history = ReactionHistory.objects.filter(user_id=user_id)
    return ((None, message_id) for message_id in history.values_list("message_id", flat=True))


@users.erasing.add
def erase(user_id: str) -> None:
    MessageReaction.objects.filter(by_user(user_id)).delete()
    ReactionHistory.objects.filter(user_id=user_id).delete()


@users.merging.add
def merge(guest: str, account: str) -> None:
    cast = Feedback.objects.filter(by_user(guest)).order_by("message_id")
    ids = given_ids.look_up(vote.message_id for vote in cast)
    for theirs in cast:
        own = Feedback.objects.filter(message=theirs.message_id, user_id=account).first()
        votes = sorted(filter(None, [own, theirs]), key=lambda vote: vote.updated_at, reverse=True)
        standing = [vote for vote in votes if vote.reaction_type == votes[0].reaction_type]
        reason = next((vote for vote in standing if vote.comment or vote.tags), votes[0])
        reasons = Reason.objects.filter(message=theirs.message_id)
        written = (
            reasons.filter(user_id=reason.user_id).values_list(COMMENTED_AT, flat=True).first()
        )
        react = partial(services.react, message_id=Key(ids[theirs.message_id]), as_staff=True)
        react(user_id=guest, reaction_type="none")
        react(
            user_id=account,
            reaction_type=votes[0].reaction_type,
            comment=reason.comment or "",
            tags=reason.tags,
        )
        # It keeps the times at which it was cast and explained.
        reasons.filter(user_id=account).update(commented_at=written)
        MessageReaction.objects.filter(message=theirs.message_id, user_id=account).update(
            created_at=min(vote.created_at for vote in votes), updated_at=votes[0].updated_at
        )
