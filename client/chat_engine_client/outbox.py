"""A bounded queue, and the thread that empties it."""

import logging
import math
import random
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain, islice
from multiprocessing.util import Finalize

logger = logging.getLogger("chat_engine_client")

MOST_AT_ONCE, BYTES_AT_ONCE, MOST_BYTES = 400, 2 * 2**20, 64 * 2**20
GATHER_SECONDS, LONGEST_PAUSE, EXIT_SECONDS = 0.02, 4, 2


@dataclass(eq=False)
class Item:
    path: str
    name: str
    """For the log, so it holds no user's text. All turns of a chat have the same."""
    body: str
    whole: str | None = None
    """A turn's body with all of its history, in case the engine lacks that."""
    faults: int = 0
    queued_at: float = field(default_factory=time.monotonic)

    @property
    def size(self) -> int:
        return len(self.body) + len(self.whole or "")


class Outbox:
    """`deliver` sends a batch, and returns what must be tried again, with the reason."""

    def __init__(self, deliver: Callable[[list[Item]], tuple[list[Item], str]], most: int) -> None:
        self._deliver, self._most = deliver, most
        self._items: deque[Item] = deque()
        self._under_way: list[Item] = []
        self._bytes = self.dropped = 0
        self._changed = threading.Condition()
        self._hurry = threading.Event()
        self._at_exit: Finalize | None = None

    def put(self, item: Item) -> None:
        """When it is full the oldest goes, since a chat's next turn brings its history along."""
        with self._changed:
            self._items.append(item)
            self._bytes += item.size
            while self._items and (len(self._items) > self._most or self._bytes > MOST_BYTES):
                self._bytes -= (oldest := self._items.popleft()).size
                self.drop(oldest, "The queue is full.")
            if not self._at_exit:
                self._start()
            self._changed.notify_all()

    def drop(self, item: Item, reason: str) -> None:
        with self._changed:
            self.dropped += 1
        logger.warning("Dropped %s. %s", item.name, reason)

    def flush(self, timeout: float, *, only_earlier: bool = False) -> bool:
        until = time.monotonic() if only_earlier else math.inf

        def is_done() -> bool:
            left = chain(self._under_way, islice(self._items, MOST_AT_ONCE))
            return not any(item.queued_at <= until for item in left)

        self._hurry.set()
        with self._changed:
            return self._changed.wait_for(is_done, timeout)

    def _start(self) -> None:
        try:
            threading.Thread(target=self._run, name="chat-engine-client", daemon=True).start()
        except RuntimeError as error:
            logger.warning("Nothing can be sent for now: %s", error)
        else:
            # Unlike atexit, this also runs in a process that multiprocessing has started.
            self._at_exit = Finalize(None, self._flush_at_exit, exitpriority=0)

    def _flush_at_exit(self) -> None:
        if not self.flush(EXIT_SECONDS):
            left = len(self._items) + len(self._under_way)
            logger.warning("Dropped %d turns and votes that were unsent at exit.", left)

    def _run(self) -> None:
        pause = 0.0
        while batch := self._take():
            try:
                again, reason = self._deliver(batch)
            except Exception:
                logger.exception("Dropped %d turns and votes.", len(batch))
                again, reason = [], ""
            with self._changed:
                self._items.extendleft(reversed(again))
                self._bytes += sum(item.size for item in again)
                self._under_way = []
                self._changed.notify_all()
            if reason and not pause:
                logger.warning("Turns and votes wait, and will be sent again. %s", reason)
            pause = min(pause * 2 or 0.1, LONGEST_PAUSE) if reason else 0
            time.sleep(min(pause, 0.1))
            self._hurry.wait(pause * random.uniform(0.5, 1))

    def _take(self) -> list[Item]:
        """Empty once it has been idle for a minute, which ends the thread."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._items, 60):
                if self._at_exit:
                    self._at_exit.cancel()
                self._at_exit = None
                return []
        if len(self._items) < MOST_AT_ONCE:
            self._hurry.wait(GATHER_SECONDS)
        self._hurry.clear()
        batch: list[Item] = []
        with self._changed:
            room = BYTES_AT_ONCE
            while (
                self._items
                and len(batch) < MOST_AT_ONCE
                and (not batch or len(self._items[0].body) <= room)
            ):
                batch.append(item := self._items.popleft())
                room, self._bytes = room - len(item.body), self._bytes - item.size
            self._under_way = batch
        return batch or self._take()
