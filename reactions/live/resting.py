"""The hub's pause between looks at the log: short while events come, and otherwise a sleep."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

from chat_engine.db import alias, connections
from chat_engine.events import waking

POLL, QUIET_AFTER, SLOW_POLL = 0.03, 2, 5


class Rest:
    def __init__(self) -> None:
        # A sleeper listens on its thread's own connection.
        self._thread = ThreadPoolExecutor(1, "live sleeper", connections.leave_the_pool)
        self._sleeper = waking.Sleeper()
        self._sleeping: asyncio.Future[bool] | None = None
        self._news_at = time.monotonic()
        self._called = asyncio.Event()

    def note_news(self) -> None:
        self._news_at = time.monotonic()

    def interrupt(self) -> None:
        self._called.set()

    async def pause(self, at_most: float) -> bool:
        """Says whether the log is worth a look."""
        if time.monotonic() - self._news_at < QUIET_AFTER:
            await asyncio.sleep(POLL)
            return True
        if self._sleeping is None:
            self._sleeping = asyncio.wrap_future(self._thread.submit(self._sleep))
        self._called.clear()
        called = asyncio.ensure_future(self._called.wait())
        await asyncio.wait([self._sleeping, called], timeout=at_most, return_when="FIRST_COMPLETED")  # type: ignore[type-var]
        called.cancel()
        if not self._sleeping.done():
            return self._called.is_set()
        if self._sleeping.result():
            self.note_news()
        self._sleeping = None
        return True

    def end(self) -> None:
        self._thread.submit(self._hang_up)
        self._thread.shutdown(wait=False)

    def _sleep(self) -> bool:
        """Says whether it was woken. After a fault, polling finds out more."""
        try:
            if is_woken := self._sleeper.sleep(SLOW_POLL):
                self._sleeper.get_up()
        except Exception:
            alias.connection().close()
            return True
        return is_woken

    def _hang_up(self) -> None:
        with closing(alias.connection()), suppress(Exception):
            if self._sleeper.is_asleep:
                self._sleeper.hand_over()
