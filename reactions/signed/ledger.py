"""Storing records, and keeping the emoji reactions equal to what the records say.

A reaction is worked out from the set of records alone, so their order of arrival cannot matter.
"""

from datetime import UTC, datetime, timedelta

from django.db.models import Exists, OuterRef, QuerySet

from chat_engine.db import locks
from reactions.emoji import store
from reactions.emoji.models import EmojiReaction
from reactions.emoji.targets import Place, Target
from reactions.signed import identifiers
from reactions.signed.envelope import Envelope
from reactions.signed.models import Record, SigningKey

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

# A signed space's writers take turns, and all of them wait while a key changes hands.
lock_space, lock_every_space = locks.records, locks.all_records


def user_of(signer: str) -> str:
    return SigningKey.objects.filter(pk=signer).values_list("user_id", flat=True).first() or signer


def signers_of(user_id: str) -> list[str]:
    linked = list(SigningKey.objects.filter(user_id=user_id).values_list("pk", flat=True))
    is_own_key = identifiers.is_did(user_id) and not SigningKey.objects.filter(pk=user_id).exists()
    return [*linked, user_id] if is_own_key else linked


def standing(user_id: str, target: Target, emoji: str) -> QuerySet[Record]:
    """The user's additions that no tombstone of the same or a later time has ended."""
    ended = Record.objects.filter(
        space=OuterRef("space"),
        signer=OuterRef("signer"),
        tsid=OuterRef("tsid"),
        emoji="",
        ts__gte=OuterRef("ts"),
    )
    theirs = Record.objects.filter(signer__in=signers_of(user_id), target=target.key, emoji=emoji)
    return theirs.filter(~Exists(ended), withheld=False).order_by("ts", "cid")


def enter(envelope: Envelope) -> None:
    cid, blake2b_cid = identifiers.cids_of(envelope.data)
    Record.objects.create(
        **envelope.target.fields,
        **{name: getattr(envelope, name) for name in ("space_id", "emoji", "signer", "tsid", "ts")},
        target=envelope.target.key,
        cid=cid,
        blake2b_cid=blake2b_cid,
        data=envelope.data,
    )
    thread = Record.objects.filter(
        space=envelope.space_id, signer=envelope.signer, tsid=envelope.tsid
    )
    for addition in thread.exclude(emoji=""):
        reconcile(user_of(envelope.signer), addition)


def reconcile(user_id: str, addition: Record) -> None:
    """A user counts once per emoji and target: as their earliest addition that stands."""
    target = Target.of(addition)
    place = Place(target, addition.space_id, anonymous=False, signed=True)
    earliest = standing(user_id, target, addition.emoji).first()
    theirs = EmojiReaction.objects.filter(user_id=user_id, target=target.key)
    for reaction in theirs:
        if reaction.emoji == addition.emoji and not (earliest and reaction.pk == earliest.tsid):
            store.delete(place, reaction)
    # A TSID holds only 32 bits of hash, so another signer's reaction could have taken it.
    if earliest and not EmojiReaction.objects.filter(pk=earliest.tsid).exists():
        created_at = EPOCH + timedelta(milliseconds=earliest.ts)
        store.insert(
            place, id=earliest.tsid, emoji=addition.emoji, user_id=user_id, created_at=created_at
        )
