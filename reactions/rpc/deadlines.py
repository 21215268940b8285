"""A caller's deadline ends the database's work for it, too."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from chat_engine.db import alias, faults
from chat_engine.db.writes import write
from chat_engine.errors import TooSlow, Unavailable

PASSED = "The deadline has passed."


@contextmanager
def within(seconds: float | None) -> Iterator[None]:
    if seconds is None or seconds > write.statement_seconds:
        yield
        return
    ends_at = time.monotonic() + seconds

    def limited(execute: Callable[..., Any], sql: str, params: Any, many: bool, on: Any) -> Any:
        if "SAVEPOINT" in sql[:30]:
            return execute(sql, params, many, on)
        if (left := ends_at - time.monotonic()) <= 0:
            raise TooSlow(PASSED)
        result = execute(
            f"SET LOCAL statement_timeout = {left * 1000 + 1:.0f}; {sql}", params, many, on
        )
        while on["cursor"].nextset():
            pass
        return result

    try:
        with faults.as_problems(), alias.connection().execute_wrapper(limited):
            yield
    except Unavailable:
        if time.monotonic() >= ends_at:
            raise TooSlow(PASSED) from None
        raise
