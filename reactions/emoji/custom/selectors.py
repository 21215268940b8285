from uuid import UUID

from django.db.models import Q, QuerySet

from chat_engine.conversations.models import Space
from chat_engine.conversations.selectors import moderates
from chat_engine.errors import InvalidField
from reactions.emoji.models import CustomEmoji
from reactions.emoji.spelling import Spelling

APPROVED = CustomEmoji.Status.APPROVED


def visible(space: Space, *, viewer: str | None) -> QuerySet[CustomEmoji]:
    if moderates(space.pk, viewer=viewer):
        return space.custom_emoji.all()
    return space.custom_emoji.filter(Q(status=APPROVED) | Q(uploaded_by=viewer))


def usable_emoji(emoji: Spelling, space_id: UUID | None) -> str:
    """The canonical form of an emoji that may be added in this space."""
    if emoji.shortcode and space_id:
        approved = CustomEmoji.objects.filter(space_id=space_id, status=APPROVED)
        if custom := approved.filter(shortcode__iexact=emoji.shortcode).first():
            return str(custom)
    if emoji.unicode:
        return emoji.unicode
    raise not_usable(emoji)


def not_usable(emoji: Spelling) -> InvalidField:
    return InvalidField(
        "emoji", f":{emoji.shortcode}: is neither a name nor approved in this space."
    )
