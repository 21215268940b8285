from collections.abc import Iterator
from typing import Any
from uuid import UUID

from chat_engine.api.fields import Id, OneOf
from chat_engine.api.paging import paginate
from chat_engine.users import services as users
from reactions.models import Feedback, MessageReaction, ReactionHistory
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
