"""A caller's deadline ends the database's work for it, too."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from chat_engine import budgets
from chat_engine.db import alias, faults, writes
from chat_engine.errors import Unavailable

# grpcio gives a call without a deadline one in the far future, beyond what PostgreSQL can count.
NEVER = 24 * 3600


@contextmanager
def within(seconds: float | None) -> Iterator[None]:
    if seconds is None or seconds > NEVER:
        yield
        return
    mark = budgets.deadline.set(time.monotonic() + seconds)
    try:
        with faults.as_problems(), alias.connection().execute_wrapper(_limited):
            yield
    except Unavailable:
        # If it was the deadline that ended the statement, this says so instead.
        budgets.seconds_left()
        raise
    finally:
        budgets.deadline.reset(mark)


def _limited(execute: Callable[..., Any], sql: str, params: Any, many: bool, on: Any) -> Any:
    if "SAVEPOINT" in sql[:30]:
        return execute(sql, params, many, on)
    seconds = budgets.seconds_left()
    if writer := writes.under_way.get():
        # Its limit goes in front of this one, which must not lengthen it.
        seconds = min(seconds, writer.statement_seconds)
    limit = f"SET LOCAL statement_timeout = {math.ceil(seconds * 1000)}; "
    result = execute(limit + sql, params, many, on)
    while on["cursor"].nextset():
        pass
    return result
