"""Records that were signed elsewhere: by a user's client, or on a peer.

A user's are held to the usual rules. A peer's or a service's are not held to those that depend
on local state and timing (access, rate, the cap on emoji, approval), or installations would differ.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from uuid import UUID

from django.db.models import F, QuerySet
from django.utils import timezone

from chat_engine import conf
from chat_engine.conversations.models import Message
from chat_engine.conversations.selectors import target_is_seen_by, visible_sessions
from chat_engine.db import locks, rates
from chat_engine.db.writes import write
from chat_engine.errors import NotFound, Problem, Unavailable
from chat_engine.events import waking
from reactions.emoji import store
from reactions.emoji.custom.selectors import usable_emoji
from reactions.emoji.spelling import parse
from reactions.emoji.targets import Place, locate
from reactions.signed import envelope, identifiers, keys, ledger
from reactions.signed.envelope import Envelope, Rejected
from reactions.signed.models import ErasedSigner, Record, WaitingRecord

MAX_WAITING = 10_000
MAX_WAITING_PER_USER = 100
MAX_WAIT = timedelta(days=7)
ADMITTED_AT_ONCE = 1000
# Characters to hash in search of the text that a record was signed for, while it streamed.
USERS_EFFORT, PEERS_EFFORT = 2_000_000, 200_000_000
NO_ROOM = "Its target has not arrived, and too many records are waiting already."


@dataclass(frozen=True)
class Outcome:
    cid: str | None
    status: str
    detail: str | None = None


def receive(space_id: UUID, records: Iterable[object], *, sender: str | None) -> list[Outcome]:
    """Takes base64 records, each in a transaction of its own."""
    return [_receive_one(space_id, text, sender) for text in records]


def admit_waiting() -> bool:
    """Says whether any were waiting."""
    if not WaitingRecord.objects.exists():
        return False
    _drop(WaitingRecord.objects.filter(received_at__lt=timezone.now() - MAX_WAIT))
    arrived = WaitingRecord.objects.filter(target_is_seen_by(F("sent_by"))).order_by("received_at")
    for waiting in arrived[:ADMITTED_AT_ONCE]:
        try:
            _take(envelope.unseal(bytes(waiting.data)), waiting.sent_by, has_waited=True)
        except Unavailable:
            raise
        except (Rejected, Problem):
            _drop(WaitingRecord.objects.filter(pk=waiting.pk))
    return True


@write
def _drop(waiting: QuerySet[WaitingRecord]) -> None:
    waiting.delete()


def _receive_one(space_id: UUID, text: object, sender: str | None) -> Outcome:
    cid = None
    try:
        data = envelope.from_base64(text)
        cid = identifiers.cids_of(data)[0]
        record = envelope.unseal(data)
        if record.space_id != space_id:
            raise Rejected("It was signed for another space.")
        return Outcome(cid, _take(record, sender))
    except Unavailable:
        # No fault of the record's: its sender must try again.
        raise
    except (Rejected, Problem) as reason:
        return Outcome(cid, "rejected", str(reason))


@write
def _take(record: Envelope, sender: str | None, *, has_waited: bool = False) -> str:
    if sender is not None:
        locks.user(sender)
    target = record.target
    locks.hold(
        sessions=filter(None, [target.session_id]), messages=filter(None, [target.message_id])
    )
    ledger.lock_space(record.space_id)
    _check_signer(record, sender)
    place = _find_place(record, sender)
    waiting = WaitingRecord.objects.filter(pk=record.cid)
    if place and Record.objects.filter(cid=record.cid).exists():
        waiting.delete()
        return "duplicate"
    if sender is not None and not has_waited and not waiting.exists():
        _charge(record, sender)
    if place is None:
        _keep_waiting(record, sender)
        return "waiting"
    _check_against_target(record, place, sender)
    waiting.delete()
    ledger.enter(record)
    return "stored"


def _check_signer(record: Envelope, sender: str | None) -> None:
    if sender is not None and ledger.user_of(record.signer) != sender:
        raise Rejected("Its signer's key is not linked to you.")
    if ErasedSigner.objects.filter(
        pk=keys.digest_of(record.signer), through_ts__gte=record.ts
    ).exists():
        raise Rejected("Its signer has been erased here.")


def _find_place(record: Envelope, sender: str | None) -> Place | None:
    """None while the target has not arrived. A hidden message looks the same to a user."""
    try:
        place = locate(record.target, viewer=sender, hold=True)
    except NotFound:
        if (
            sender is not None
            and not visible_sessions(sender).filter(pk=str(record.target.session_id)).exists()
        ):
            raise Rejected("No such session.") from None
        return None
    if place.space_id != record.space_id or not place.signed:
        raise Rejected("Its target is not in this signed space.")
    return place


def _charge(record: Envelope, sender: str) -> None:
    """The first tombstone that ends an addition is free; a flood of others must not be."""
    thread = Record.objects.filter(signer=record.signer, tsid=record.tsid).values_list(
        "emoji", "ts"
    )
    times = {bool(emoji): ts for emoji, ts in thread.order_by("ts")}
    removes = not record.emoji and True in times and times.get(False, -1) < times[True] <= record.ts
    if not removes:
        rates.spend(sender, "emoji", conf.EMOJI_RATE.value)


def _keep_waiting(record: Envelope, sender: str | None) -> None:
    in_space = WaitingRecord.objects.filter(space_id=record.space_id)
    if in_space.filter(pk=record.cid).exists():
        return
    limit = MAX_WAITING if sender is None else MAX_WAITING_PER_USER
    if in_space.filter(sent_by=sender).count() >= limit:
        raise Rejected(NO_ROOM)
    waking.wake()
    WaitingRecord.objects.create(
        cid=record.cid,
        space_id=record.space_id,
        session_id=str(record.target.session_id),
        message_id=record.target.message_id,
        signer=record.signer,
        sent_by=sender,
        data=record.data,
    )


def _check_against_target(record: Envelope, place: Place, sender: str | None) -> None:
    if not record.emoji:
        return
    if record.target.message_id:
        content = Message.objects.values_list("content", flat=True).get(pk=record.target.message_id)
        effort = PEERS_EFFORT if sender is None else USERS_EFFORT
        if not envelope.is_version_of(record.version, content, effort=effort):
            raise Rejected("`version` is not the hash of this message's content.")
    if sender is not None:
        if (canonical := usable_emoji(parse(record.emoji), place.space_id)) != record.emoji:
            raise Rejected(f"`emoji` must be written {canonical}.")
        store.require_room(place, record.emoji)
