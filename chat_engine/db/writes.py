"""The one way to write. Each function that changes the database carries a decorator from here.

It gives the function a transaction and limits of time, runs it again after a lost race, and
raises a `Problem` for whatever the database refuses. So the function must be safe to run again, and
takes its locks in the order that locks.py gives.
"""

import random
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

from django.db import DatabaseError, transaction
from psycopg.errors import (
    DeadlockDetected,
    LockNotAvailable,
    ReadOnlySqlTransaction,
    UniqueViolation,
)

from chat_engine import budgets, conf
from chat_engine.db import alias, connections, faults, queries

P = ParamSpec("P")
T = TypeVar("T")

LOCK_SECONDS = 5.0
# How long a request may wait for a lock before it needs a seat to go on waiting.
BRIEF_LOCK_SECONDS = 0.2
ATTEMPTS = 3
# `get_or_create` raises the second when the row that it lost to is deleted before it looks again.
LOST_RACES = (DeadlockDetected, UniqueViolation)

under_way: ContextVar["Writer | None"] = ContextVar("write under way", default=None)


@dataclass(frozen=True)
class Writer:
    statement_seconds: float
    share: budgets.Share | None = None
    begins: bool = True

    def __call__(self, function: Callable[P, T]) -> Callable[P, T]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> T:
            work = partial(function, *args, **kwargs)
            if under_way.get():
                # Part of a larger write, which has the limits and answers for the faults.
                with alias.atomic():
                    return work()
            with faults.as_problems(), self.share.seat() if self.share else nullcontext():
                return self._own(work) if alias.connection().get_autocommit() else self._join(work)

        return run

    def _join(self, work: Callable[[], T]) -> T:
        """A host's transaction stays usable, and gets its own limits back.

        There is no second try: the locks that it took before are what a deadlock would meet again.
        """
        with alias.atomic():
            [theirs] = queries.rows(
                "SELECT current_setting('lock_timeout'), current_setting('statement_timeout')"
            )
            with self._limits(LOCK_SECONDS):
                result = work()
            queries.execute("SET LOCAL lock_timeout = %s; SET LOCAL statement_timeout = %s", theirs)
            return result

    def _own(self, work: Callable[[], T]) -> T:
        if budgets.caller.get() is None:
            return self._persist(work, LOCK_SECONDS)
        try:
            return self._persist(work, BRIEF_LOCK_SECONDS)
        except DatabaseError as error:
            if not isinstance(error.__cause__, LockNotAvailable):
                raise
        with budgets.LOCK_WAITS.seat():
            return self._persist(work, LOCK_SECONDS - BRIEF_LOCK_SECONDS)

    def _persist(self, work: Callable[[], T], lock_seconds: float) -> T:
        attempt = 1
        while True:
            try:
                with self._transaction(), self._limits(lock_seconds):
                    return work()
            except DatabaseError as error:
                if isinstance(error.__cause__, LOST_RACES) and attempt < ATTEMPTS:
                    time.sleep(random.uniform(0, 0.05))
                elif isinstance(error.__cause__, ReadOnlySqlTransaction) and attempt == 1:
                    # A new connection may find the database writable again.
                    connections.discard()
                else:
                    raise
            attempt += 1

    def _transaction(self) -> AbstractContextManager[object]:
        return alias.atomic() if self.begins else nullcontext()

    @contextmanager
    def _limits(self, lock_seconds: float) -> Iterator[None]:
        """They travel with the first statement, which saves a round trip. And they last only as
        long as the transaction, which PgBouncer needs.
        """
        unsent = [
            f"SET LOCAL lock_timeout = {lock_seconds * 1000:.0f}; "
            f"SET LOCAL statement_timeout = {self.statement_seconds * 1000:.0f}; "
        ]

        def send(execute: Callable[..., Any], sql: str, params: Any, many: bool, on: Any) -> Any:
            if not unsent:
                return execute(sql, params, many, on)
            result = execute(unsent.pop() + sql, params, many, on)
            while on["cursor"].nextset():
                pass
            return result

        mark = under_way.set(self)
        try:
            with alias.connection().execute_wrapper(send):
                yield
            if self.begins:
                # The commit is no statement, so no timeout would keep it from coming too late.
                budgets.seconds_left()
        finally:
            under_way.reset(mark)


write = Writer(30)
bulk_write = Writer(600, budgets.BULK)
"""For work that grows with the data, such as a deletion."""
single_write = Writer(30, begins=False)
"""For a function that sends one statement, which is a transaction by itself: one round trip."""


def after_commit(action: Callable[[], object]) -> None:
    """Its failure is logged and goes no further, since the change stands."""
    transaction.on_commit(action, using=conf.DATABASE.value, robust=True)
