"""Slow work gets a share of a process's threads, so that the rest always serve quick requests."""

import math
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from chat_engine.errors import TooSlow, Unavailable

PATIENCE = 1
MAX_WAIT = 5
ARRIVED = "chat_engine.arrived"
"""Where `serve` notes in a request's META when it came, on the monotonic clock."""

caller: ContextVar[str | None] = ContextVar("caller", default=None)
"""Whose request this thread serves. Work that serves none, such as a command, needs no seat."""
deadline = ContextVar("deadline", default=math.inf)
"""When that caller stops waiting, on the monotonic clock."""


def seconds_left() -> float:
    """Raises `TooSlow` if there are none."""
    if (left := deadline.get() - time.monotonic()) <= 0:
        raise TooSlow("The deadline has passed.")
    return left


@contextmanager
def serving(who: str) -> Iterator[None]:
    mark = caller.set(who)
    try:
        yield
    finally:
        caller.reset(mark)


class Share:
    """Some seats. A caller waits for one only while they change hands, so a burst of quick work
    gets through, and work behind slow work is refused at once.
    """

    def __init__(self, work: str, *, seats: int, each: int | None = None) -> None:
        self._work = work
        self._seats = seats
        self._each = each or seats
        self._taken: Counter[str] = Counter()
        self._moved_at = 0.0
        self._moved = threading.Condition()

    @contextmanager
    def seat(self) -> Iterator[None]:
        if (who := caller.get()) is None:
            yield
            return
        self._take(who)
        try:
            yield
        finally:
            self._leave(who)

    def _take(self, who: str) -> None:
        give_up_at = time.monotonic() + MAX_WAIT
        with self._moved:
            while self._taken.total() >= self._seats or self._taken[who] >= self._each:
                left = min(self._moved_at + PATIENCE, give_up_at) - time.monotonic()
                if left <= 0:
                    raise Unavailable(f"Too many {self._work} are under way here. Try again.")
                self._moved.wait(min(left, seconds_left()))
            self._taken[who] += 1
            self._moved_at = time.monotonic()

    def _leave(self, who: str) -> None:
        with self._moved:
            self._taken -= Counter([who])
            self._moved_at = time.monotonic()
            self._moved.notify_all()


# Together they stay below WEB_THREADS in server/processes.py.
EXPORTS = Share("exports", seats=2)
BULK = Share("reports, deletions and other bulk requests", seats=3)
LOCK_WAITS = Share("requests that wait for another change", seats=3, each=2)
SLOW_BODY_SEATS = 2
