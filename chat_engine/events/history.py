"""Telling a position in this database's history from the same number in one that was lost.

A restore or a failover gives positions out again, and nothing tells the engine. So each run of a
server draws a token for the positions that it gives, and a cursor carries it. In a history that
parted from the cursor's, that token is unknown, or its stretch ends before the cursor.
"""

from typing import Literal, NamedTuple

from chat_engine.cursors import decode_cursor, encode_cursor
from chat_engine.db import queries
from chat_engine.errors import CursorExpired, InvalidField
from chat_engine.events.models import History

Log = Literal["events", "records"]

LOST = "The cursor is from a history that this database does not have, as after a restore."
# Release 1.1.0's cursors have no token. `restore` leaves this comment, to say that those past the
# backup's end are from the lost history.
WAS_RESTORED = "SELECT obj_description('chat_event_log'::regclass, 'pg_class') = 'restored'"


class Mark(NamedTuple):
    position: int
    token: int = 0

    @classmethod
    def of(cls, cursor: str) -> "Mark":
        try:
            return cls(*decode_cursor(cursor, int, int))
        except InvalidField:
            return cls(*decode_cursor(cursor, int))

    @property
    def cursor(self) -> str:
        return encode_cursor(*self) if self.token else encode_cursor(self.position)


def mark(log: Log, position: int) -> Mark:
    earlier = History.objects.filter(log=log, after__lt=position).order_by("id")
    return Mark(position, earlier.values_list("token", flat=True).last() or 0)


def require(log: Log, given: Mark) -> None:
    """Call it after the read: until something new is written, no history has parted."""
    own = mark(log, given.position)
    if own == given or not (given.token or queries.value(WAS_RESTORED)):
        return
    # A stream gives earlier positions the token of the latest.
    if not History.objects.filter(log=log, token=given.token, after__gte=given.position).exists():
        raise CursorExpired(LOST)
