"""Adding and removing emoji reactions."""

from datetime import datetime
from uuid import uuid4

from django.db.models.functions import Now

from chat_engine import conf
from chat_engine.conversations.selectors import moderates
from chat_engine.db import locks, rates
from chat_engine.db.writes import write
from chat_engine.errors import Forbidden, NotFound
from chat_engine.parts import Point
from reactions.emoji import store
from reactions.emoji.custom.selectors import usable_emoji
from reactions.emoji.models import EmojiReaction
from reactions.emoji.spelling import Spelling
from reactions.emoji.targets import Place, Target, locate

# In a signed space, a change is made by storing a record of it.
entering_signed = Point[[Place], None]("hooks")
adding_signed = Point[[Place, str, str], EmojiReaction]("hooks")
"""Gets the emoji and the user."""
removing_signed = Point[[Place, EmojiReaction, str | None], None]("hooks")
"""Gets the reaction, and who removes it."""


@write
def add(
    target: Target, emoji: Spelling, *, user_id: str, given_at: datetime | None = None
) -> tuple[EmojiReaction, bool]:
    """Returns the reaction, and whether it is new.

    One that was given elsewhere keeps its time, and the caller judges its rate.
    """
    place = _enter(target, user_id)
    canonical = usable_emoji(emoji, place.space_id)
    if existing := _own(place, emoji, user_id):
        return existing, False
    return _add(place, canonical, user_id, given_at), True


@write
def toggle(target: Target, emoji: Spelling, *, user_id: str) -> tuple[EmojiReaction, bool]:
    """Returns the reaction, and whether it was added rather than removed."""
    place = _enter(target, user_id)
    if existing := _own(place, emoji, user_id):
        _remove(place, existing, user_id)
        return existing, False
    return _add(place, usable_emoji(emoji, place.space_id), user_id), True


@write
def remove(target: Target, emoji: Spelling, *, user_id: str) -> None:
    place = _enter(target, user_id)
    if existing := _own(place, emoji, user_id):
        _remove(place, existing, user_id)


@write
def remove_by_id(reaction_id: str, *, viewer: str | None) -> None:
    missing = NotFound("No such reaction.")
    reaction = EmojiReaction.objects.filter(pk=reaction_id).first()
    if reaction is None:
        raise missing
    if reaction.user_id is not None:
        locks.user(reaction.user_id)
    try:
        place = locate(Target.of(reaction), viewer=viewer, hold=True)
    except NotFound:
        raise missing from None
    if reaction.user_id not in (None, viewer) and not moderates(place.space_id, viewer=viewer):
        raise Forbidden("Only its author and the space's moderators may remove a reaction.")
    _take_turn(place)
    _remove(place, reaction, viewer)


def _enter(target: Target, user_id: str) -> Place:
    locks.user(user_id)
    place = locate(target, viewer=user_id, hold=True)
    _take_turn(place)
    return place


def _take_turn(place: Place) -> None:
    """Where others write the same rows as the user, the user's lock is not enough."""
    if place.anonymous:
        locks.target(place.target.key)
    elif place.signed:
        entering_signed.only(place)


def _own(place: Place, emoji: Spelling, user_id: str) -> EmojiReaction | None:
    owner = None if place.anonymous else user_id
    theirs = EmojiReaction.objects.filter(user_id=owner, target=place.target.key)
    # Matched here: with a condition on the emoji, the planner may read the whole group instead.
    return next((reaction for reaction in theirs if emoji.means(reaction.emoji)), None)


def _add(place: Place, emoji: str, user_id: str, given_at: datetime | None = None) -> EmojiReaction:
    rates.spend(
        user_id, "emoji", None if given_at else conf.EMOJI_RATE.value, anonymous=place.anonymous
    )
    store.require_room(place, emoji)
    if place.signed:
        return adding_signed.only(place, emoji, user_id)
    owner = None if place.anonymous else user_id
    return store.insert(
        place, id=str(uuid4()), emoji=emoji, user_id=owner, created_at=given_at or Now()
    )


def _remove(place: Place, reaction: EmojiReaction, remover: str | None) -> None:
    if place.signed:
        removing_signed.only(place, reaction, remover)
    else:
        store.delete(place, reaction)
