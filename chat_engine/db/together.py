"""Requests that arrive together share a round trip and a commit, a write's largest cost."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db import DatabaseError

from chat_engine import budgets
from chat_engine.db import alias, faults, queries
from chat_engine.db.writes import single_write
from chat_engine.encoding import to_json
from chat_engine.errors import Unavailable

Arguments = dict[str, Any]
Row = tuple[Any, ...]

# A group takes its locks in no order, and must not wait for one member. So it soon gives up.
GROUP_LOCK_WAIT = "50ms"
GROUP_SECONDS = 5


@dataclass(eq=False)
class _Wish:
    arguments: Arguments
    deadline: float
    is_over: bool = False
    row: Row | None = None
    outage: Exception | None = None


class Together:
    """Calls a SQL function that takes a JSON list of arguments, and gives a row for each.

    While one statement is under way, further requests gather for the next. None returns before
    its commit. When a group fails, each member tries alone, so none fails for another's fault.
    That is also what becomes of a group when the first of its members' deadlines passes.
    """

    def __init__(self, function: str) -> None:
        self._sql = f"SELECT * FROM {function}(%s)"
        self._waiting: list[_Wish] = []
        self._is_sending = False
        self._changed = threading.Condition()

    def one(self, arguments: Arguments) -> Row:
        is_request = budgets.caller.get() is not None and _is_outside_a_transaction()
        wish = _Wish(arguments, budgets.deadline.get())
        return (is_request and self._in_company(wish)) or self.alone(arguments)

    @single_write
    def alone(self, arguments: Arguments) -> Row:
        return queries.rows(self._sql, [to_json([arguments])])[0]

    def at_once(self, group: Sequence[Arguments], deadline: float = math.inf) -> list[Row] | None:
        """None if that could not be done, and nothing was changed."""
        if not _is_outside_a_transaction():
            return None
        with faults.as_problems(), alias.connection().cursor() as cursor:
            if (seconds := min(GROUP_SECONDS, deadline - time.monotonic())) <= 0:
                return None
            limits = (
                f"SET LOCAL lock_timeout = '{GROUP_LOCK_WAIT}'; "
                f"SET LOCAL statement_timeout = {math.ceil(seconds * 1000)}"
            )
            try:
                cursor.execute(f"{limits}; {self._sql}", [to_json(group)])
            except DatabaseError:
                if alias.connection().connection.closed:
                    raise
                return None
            while cursor.nextset():
                pass
            return list(cursor.fetchall())

    def _in_company(self, own: _Wish) -> Row | None:
        with self._changed:
            self._waiting.append(own)
            while self._is_sending and not own.is_over:
                # Once it is sent, only the statement's end can say whether it was stored.
                may_leave = own.deadline < math.inf and own in self._waiting
                if may_leave and own.deadline <= time.monotonic():
                    self._waiting.remove(own)
                    return None
                self._changed.wait(own.deadline - time.monotonic() if may_leave else None)
            if not own.is_over:
                group, self._waiting, self._is_sending = self._waiting, [], True
        if not own.is_over:
            self._send(group)
        if own.outage:
            raise own.outage
        return own.row

    def _send(self, group: list[_Wish]) -> None:
        try:
            rows = self.at_once([w.arguments for w in group], min(w.deadline for w in group))
            for wish, row in zip(group, rows or (), strict=False):
                wish.row = row
        except Unavailable as outage:
            for wish in group:
                wish.outage = outage
        finally:
            with self._changed:
                for wish in group:
                    wish.is_over = True
                self._is_sending = False
                self._changed.notify_all()


def _is_outside_a_transaction() -> bool:
    connection = alias.connection()
    return not connection.in_atomic_block and connection.settings_dict["AUTOCOMMIT"]
