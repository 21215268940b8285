"""Writing a reaction's row together with its event. The caller holds the locks."""

from typing import Any

from chat_engine.db import queries
from chat_engine.errors import Conflict
from chat_engine.events import log
from reactions.emoji.models import EmojiReaction
from reactions.emoji.targets import Place, Target

# sql/change.sql has the same number.
MAX_DISTINCT = 100
FULL = f"This already has {MAX_DISTINCT} different emoji. Join one of them."


def require_room(place: Place, emoji: str) -> None:
    sql = "SELECT chat_emoji_has_room(%s, %s, %s)"
    if not queries.value(sql, [place.target.key, emoji, MAX_DISTINCT]):
        raise Conflict(FULL)


def insert(place: Place, **fields: Any) -> EmojiReaction:
    reaction = EmojiReaction.objects.create(
        **place.target.fields, target=place.target.key, **fields
    )
    _announce("emoji.added", reaction, place)
    return reaction


def carry_over(place: Place, reaction: EmojiReaction, *, id: str, user_id: str | None) -> None:
    """Gives a deleted reaction another place or user, unless they have that emoji there."""
    theirs = EmojiReaction.objects.filter(user_id=user_id, target=place.target.key)
    if reaction.emoji not in theirs.values_list("emoji", flat=True):
        insert(place, id=id, user_id=user_id, emoji=reaction.emoji, created_at=reaction.created_at)


def delete(place: Place, reaction: EmojiReaction) -> None:
    if EmojiReaction.objects.filter(pk=reaction.pk).delete()[0]:
        _announce("emoji.removed", reaction, place)


def _announce(name: str, reaction: EmojiReaction, place: Place) -> None:
    who = {"id": reaction.pk, "user_id": reaction.user_id, "emoji": reaction.emoji}
    log.append(name, Target.of(reaction).fields | who, space_id=place.space_id)
