from collections.abc import Iterator
from datetime import datetime
from typing import Any
from uuid import uuid4

from chat_engine.api.fields import OneOf
from chat_engine.api.paging import paginate
from chat_engine.users import services as users
from reactions.emoji import store
from reactions.emoji.models import CustomEmoji, EmojiReaction
from reactions.emoji.serializers import EmojiReactionAnswer
from reactions.emoji.targets import Place, Target


class Listed(EmojiReactionAnswer):
    kind = OneOf(["emoji"], default="emoji")


@users.listing.add
def list_reactions(user_id: str, query: dict[str, Any]) -> dict[str, Any]:
    rows = EmojiReaction.objects.filter(user_id=user_id)
    return paginate(rows, query, Listed, {"created_at": datetime, "id": str})


@users.locating.add
def locate(user_id: str) -> Iterator[users.Spot]:
    yield from EmojiReaction.objects.filter(user_id=user_id).values_list("session_id", "message_id")


@users.erasing.add
def erase(user_id: str) -> None:
    EmojiReaction.objects.filter(user_id=user_id).delete()
    CustomEmoji.objects.filter(uploaded_by=user_id).update(uploaded_by=None)
    CustomEmoji.objects.filter(reviewed_by=user_id).update(reviewed_by=None)


@users.merging.add
def merge(guest: str, account: str) -> None:
    for reaction in EmojiReaction.objects.filter(user_id=guest).select_related("session"):
        place = Place(Target.of(reaction), reaction.session.space_id, anonymous=False, signed=False)
        store.delete(place, reaction)
        # Under a new id, since events about two users may arrive in either order.
        store.carry_over(place, reaction, id=str(uuid4()), user_id=account)
    CustomEmoji.objects.filter(uploaded_by=guest).update(uploaded_by=account)
    CustomEmoji.objects.filter(reviewed_by=guest).update(reviewed_by=account)
