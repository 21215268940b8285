from django.db.models import F, Q

from chat_engine.conversations import prompts
from chat_engine.conversations.models import Message
from chat_engine.users import services as users
from reactions.insights.models import Review
from reactions.models import ReactionHistory


@users.before_erasing.add
def erase(user_id: str) -> None:
    """A note or a correction may quote what the user asked, wrote or said about an answer."""
    written = Message.objects.filter(author_id=user_id).values("pk")
    voted_on = ReactionHistory.objects.filter(user_id=user_id).values("message_id")
    with_text = Review.objects.exclude(note=None, correction=None)
    asked_for = prompts.replies_to(user_id, Message.objects.filter(pk__in=with_text.values("pk")))
    theirs = with_text.filter(Q(pk__in=voted_on) | Q(pk__in=written) | Q(pk__in=asked_for))
    theirs.update(note=None, correction=None, corrected_at=None, version=F("version") + 1)
