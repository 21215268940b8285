"""What needs a stranger's server is done beside the stream, so that it holds nothing up."""

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import TypeVar

from django.db.models import DurationField, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.functions import Now

from chat_engine.db.writes import write
from reactions.atproto import custom, reading, refusals
from reactions.atproto.models import Account, Proposal
from reactions.atproto.refusals import Reason, Refused

logger = logging.getLogger(__name__)

# How long a worker has a chore to itself. Should it die, another starts after this.
TURN = timedelta(seconds=90)
PAUSES = (2, 10, 60, 600, 3600, 6 * 3600, 24 * 3600)
MAY_PASS = (Reason.IDENTITY, Reason.UNREACHABLE, Reason.SIGNATURE, Reason.FUTURE)
OWN_PAUSE = "coalesce((%s::int[])[failures], 0) * interval '1 second'"
# No chore is put off for longer, so one that is due later was dated before the clock stepped back.
LATEST = Now() + 2 * TURN + RawSQL(OWN_PAUSE, [list(PAUSES)], DurationField())

Row = TypeVar("Row", Account, Proposal)


def do_next() -> bool:
    """Says whether there was one."""
    return _do(Proposal.objects.all(), custom.carry_out) or _do(
        Account.objects.all(), lambda account: reading.read(account.did)
    )


def _do(rows: QuerySet[Row], work: Callable[[Row], None]) -> bool:
    due = rows.filter(due_at__isnull=False).exclude(due_at__gt=Now(), due_at__lte=LATEST)
    if not (due.exists() and (row := _claim(due))):
        return False
    pause = None
    try:
        work(row)
    except Refused as refused:
        logger.warning("AT Protocol: %s", refused)
        refusals.count(refused.reason)
        if refused.reason in MAY_PASS and row.failures < len(PAUSES):
            pause = timedelta(seconds=PAUSES[row.failures])
    # Unless it has been asked for again meanwhile.
    _finish(rows.filter(pk=row.pk, due_at=row.due_at), pause, row.failures + 1)
    return True


@write
def _claim(due: QuerySet[Row]) -> Row | None:
    if row := due.order_by("due_at").select_for_update(skip_locked=True, no_key=True).first():
        row.due_at = Now() + TURN
        row.save(update_fields=["due_at"])
        row.refresh_from_db(fields=["due_at"])
    return row


@write
def _finish(row: QuerySet[Row], pause: timedelta | None, failures: int) -> None:
    row.update(due_at=pause and Now() + pause, failures=failures if pause else 0)
