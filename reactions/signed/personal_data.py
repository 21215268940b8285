from collections.abc import Iterator

from django.db.models import Q

from chat_engine.db import locks
from chat_engine.events import log
from chat_engine.users import services as users
from reactions.signed import envelope, keys, ledger
from reactions.signed.models import ErasedSigner, Record, SigningKey, WaitingRecord


@users.locating.add
def locate(user_id: str) -> Iterator[users.Spot]:
    if signers := ledger.signers_of(user_id):
        yield None, None
        yield from Record.objects.filter(signer__in=signers).values_list("session_id", "message_id")


@users.erasing.add
def erase(user_id: str) -> None:
    """Runs before the emoji are erased, so that no peer can bring one back in between."""
    if signers := ledger.signers_of(user_id):
        locks.all_records()
    records = Record.objects.filter(signer__in=signers)
    waiting = WaitingRecord.objects.filter(Q(signer__in=signers) | Q(sent_by=user_id))
    # A record may be dated a little ahead.
    dated = [
        *records.values_list("ts", flat=True),
        *(envelope.unseal(bytes(w.data)).ts for w in waiting),
    ]
    for signer in signers:
        through = {"through_ts": max([envelope.now(), *dated])}
        ErasedSigner.objects.update_or_create(pk=keys.digest_of(signer), defaults=through)
        # From before the key was linked.
        log.forget(signer)
    records.delete()
    waiting.delete()
    SigningKey.objects.filter(user_id=user_id).delete()


@users.merging.add
def merge(guest: str, account: str) -> None:
    """Records cannot change, so their keys change hands. It runs before the other emoji move."""
    if signers := ledger.signers_of(guest):
        locks.all_records()
        for signer in signers:
            SigningKey.objects.update_or_create(pk=signer, defaults={"user_id": account})
        for signer in signers:
            keys.hand_over(signer, old=guest, new=account)
        WaitingRecord.objects.filter(sent_by=guest).update(sent_by=account)
