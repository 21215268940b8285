"""Taking verified records in. All changes to one account take turns under its user's lock."""

from collections.abc import Mapping
from datetime import datetime
from typing import TypeVar

from django.db.models import Model, QuerySet
from django.db.models.functions import Now

from chat_engine.conversations.selectors import moderates
from chat_engine.db import locks
from chat_engine.db.writes import bulk_write, write
from reactions.atproto import counting, refusals, revisions
from reactions.atproto.models import Account, Binding, Erasure, Proposal, Record
from reactions.atproto.records import digest
from reactions.atproto.refusals import Reason, Refused

INACTIVE = "inactive"
# What may have changed since. A record over the rate limit stays refused.
WORTH_RETRYING = (INACTIVE, Reason.ACCESS, Reason.EMOJI, Reason.LIMIT, Reason.MODERATOR)
MAX_IMAGES = 1000

Row = TypeVar("Row", bound=Model)
Changes = Mapping[str, Record | Refused | None]
"""What each path holds now."""


def take_commit(did: str, rev: str, changes: Changes, *, key: str, sent_at: datetime) -> None:
    """Call it in the write that stores the cursor."""
    account = _enter(did)
    if account.active and rev > account.rev:
        account.rev, account.key = rev, key
        _take(account, changes, counting.Pace(account.additions, sent_at))


@write
def take_part(did: str, rev: str, changes: Changes, *, key: str, pace: counting.Pace) -> bool:
    """Of a whole repository. False if the stream has brought a later commit meanwhile."""
    account = _enter(did)
    if rev < account.rev:
        return False
    account.rev, account.key = rev, key
    if account.active:
        _take(account, changes, pace)
    return True


def _enter(did: str) -> Account:
    locks.user(did)
    account = next(iter(_rows(Account, "did = %s", did)), Account(pk=did))
    account.rev = revisions.believed(account.rev)
    return account


def _rows(model: type[Row], condition: str, *values: object) -> list[Row]:
    """The stream spends most of its time building queries, unless they are written out."""
    return list(
        model._default_manager.raw(
            f"SELECT * FROM {model._meta.db_table} WHERE {condition}", values
        )
    )


def _take(account: Account, changes: Changes, pace: counting.Pace) -> None:
    known = {
        record.path: record
        for record in _rows(Record, "account_id = %s AND path = ANY (%s)", account.did, [*changes])
    }
    wanted = _wanted(account, changes)
    if account._state.adding:
        if not wanted:
            return
        account.save(force_insert=True)
    for path in changes:
        old, new = known.get(path), wanted.get(path)
        if old and new and old.cid == new.cid:
            if old.refusal in WORTH_RETRYING:
                old.uploader = new.uploader
                admit(old, pace)
            continue
        if old:
            old.delete()
        if new:
            admit(new, pace)
        # Afterwards, so that an update which keeps its emoji sends no event.
        if old:
            _withdraw(old)
    account.save(update_fields=["rev", "key", "additions"])


def _wanted(account: Account, changes: Changes) -> dict[str, Record]:
    """Records for other communities are no concern of this index, and are not counted."""
    named = [each.community_id for each in changes.values() if isinstance(each, Record)]
    bound = {each.pk: each for each in _rows(Binding, "community_id = ANY (%s::text[])", named)}
    erasure = next(iter(_rows(Erasure, "id = %s", digest(account.did))), None)
    wanted = {}
    for path, record in changes.items():
        if isinstance(record, Refused):
            refusals.count(record.reason)
        elif record is None or (record.community_id and record.community_id not in bound):
            continue
        elif erasure and (
            record.made_at <= erasure.erased_at or digest(record.cid) in erasure.records
        ):
            refusals.count(Reason.ERASED)
        else:
            record.community = bound.get(record.community_id or "")
            wanted[path] = record
    return wanted


def admit(record: Record, pace: counting.Pace) -> None:
    """Saves it, as counted or refused."""
    before, record.refusal = record.refusal, ""
    try:
        if record.kind == Record.Kind.REACTION:
            # One that was counted before has been judged for its rate.
            counting.add(record, None if before == INACTIVE else pace)
        elif record.kind == Record.Kind.DECISION:
            _admit_decision(record)
        else:
            _admit_image(record)
    except Refused as refused:
        record.refusal = refused.reason
        if refused.reason != before:
            refusals.count(refused.reason)
    if record.kind != Record.Kind.IMAGE or not record.refusal:
        record.save()


def _admit_decision(record: Record) -> None:
    assert record.community is not None
    if not moderates(record.community.space_id, viewer=record.account_id):
        raise Refused(Reason.MODERATOR)
    due = {"due_at": Now(), "failures": 0}
    Proposal.objects.update_or_create(due, community=record.community, subject=record.subject)
    is_known = Record.objects.filter(subject=record.subject, kind=Record.Kind.IMAGE).exists()
    if record.uploader and not (is_known or Erasure.objects.filter(pk=digest(record.uploader))):
        ask_to_read(record.uploader)


def _admit_image(record: Record) -> None:
    others = Record.objects.filter(account=record.account_id, kind=record.kind).exclude(
        pk=record.pk
    )
    if others.count() >= MAX_IMAGES:
        raise Refused(Reason.LIMIT)
    _reconsider(record)


def _withdraw(record: Record) -> None:
    if record.kind == Record.Kind.REACTION:
        counting.remove(record)
    else:
        _reconsider(record)


def _reconsider(record: Record) -> None:
    Proposal.objects.filter(subject=record.subject).update(due_at=Now(), failures=0)


@bulk_write
def set_status(did: str, *, active: bool, deleted: bool = False) -> None:
    """An account that is away counts for nothing. One that returns is read again."""
    locks.user(did)
    account = Account.objects.filter(pk=did)
    if active:
        ask_to_read_all(account.filter(active=False))
    if account.update(active=active) and not active:
        for record in Record.objects.filter(account=did, refusal="").order_by("subject", "pk"):
            # What a moderator has removed must not come back with the account.
            if record.kind != Record.Kind.REACTION or counting.stands(record):
                Record.objects.filter(pk=record.pk).update(refusal=INACTIVE, reaction_id="")
                _withdraw(record)
    if deleted:
        account.delete()


@write
def ask_to_read(did: str) -> None:
    account = Account.objects.get_or_create(pk=did)[0]
    # One that cannot be read keeps its pause, however often it is asked for.
    if not (account.failures and account.due_at):
        ask_to_read_all(Account.objects.filter(pk=did))


@bulk_write
def ask_to_read_all(accounts: QuerySet[Account]) -> None:
    accounts.update(due_at=Now(), failures=0)


@write
def forget_key(did: str) -> None:
    Account.objects.filter(pk=did).update(key="")
