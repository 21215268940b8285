from django.db.models import Q

from chat_engine.conversations.models import Message
from chat_engine.users import services as users
from reactions.insights.models import Review
from reactions.models import ReactionHistory


@users.before_erasing.add
def erase(user_id: str) -> None:
    """A note or a correction may quote what the user asked, wrote or said about an answer."""
    written = Message.objects.filter(author_id=user_id).values("pk")
    voted_on = ReactionHistory.objects.filter(user_id=user_id).values("message_id")
    theirs = Q(pk__in=voted_on) | Q(pk__in=written) | Q(message__parent_message_id__in=written)
    Review.objects.filter(theirs).update(note=None, correction=None, corrected_at=None)
