"""Noticing endpoints with work: by polling while events come, and asleep when they have stopped."""

import time
from collections.abc import Callable
from datetime import datetime

from chat_engine import periodic
from chat_engine.events.waking import Sleeper
from webhooks.delivery import store

POLL = 0.01
# Seconds without news before it sleeps, and between two looks in case a wake-up was lost.
QUIET_AFTER, SLOW_POLL = 2, 5
ASK_AGAIN_AFTER = 2


class Dispatcher:
    def __init__(self, start: Callable[[int], object]) -> None:
        self._start = start
        self._asked: dict[tuple[int, datetime], float] = {}
        self._sleeper = Sleeper()
        self._head = 0
        self._news_at = time.monotonic()

    def hand_out(self) -> None:
        head, due = store.look()
        now = time.monotonic()
        self._asked = {turn: at for turn, at in self._asked.items() if now - at < ASK_AGAIN_AFTER}
        for turn in due:
            if turn not in self._asked:
                self._start(turn[0])
                self._asked[turn] = now
        if due or head != self._head:
            self._head, self._news_at = head, now

    def wait(self) -> None:
        if time.monotonic() - self._news_at < QUIET_AFTER:
            self._sleeper.get_up()
            periodic.lively.set()
            periodic.stopping.wait(POLL)
            return
        periodic.lively.clear()
        seconds: float = SLOW_POLL
        if self._sleeper.is_asleep and (due_in := store.seconds_until_due()) is not None:
            seconds = min(max(due_in, POLL), SLOW_POLL)
        if self._sleeper.sleep(seconds):
            self._news_at = time.monotonic()
