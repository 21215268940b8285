"""Catching up the streams that resume: one at a time, beside the loop that serves all others."""

import asyncio
import logging
import time

from chat_engine.db.connections import ask
from chat_engine.errors import Unavailable
from chat_engine.events.history import Mark
from reactions.live import changes, updates
from reactions.live.listener import Listener, reset

logger = logging.getLogger(__name__)

MAX_WAITING = 1000
MAX_WAIT_SECONDS = 5
BUSY = "Too many streams are resuming here. Try again, or open a new one and read the counts."


class Resuming:
    def __init__(self) -> None:
        self._waiting: dict[Listener, float] = {}
        self._task: asyncio.Task[None] | None = None

    def add(self, listener: Listener) -> None:
        if len(self._waiting) >= MAX_WAITING:
            listener.close(Unavailable(BUSY, retry_after=MAX_WAIT_SECONDS))
            return
        self._waiting[listener] = time.monotonic() + MAX_WAIT_SECONDS
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._run())

    async def _run(self) -> None:
        while self._waiting:
            listener = next(iter(self._waiting))
            if self._waiting.pop(listener) < time.monotonic():
                listener.close(Unavailable(BUSY, retry_after=MAX_WAIT_SECONDS))
            if listener.closed:
                continue
            try:
                listener.begin(await ask(_missed_by, listener))
            except Exception as error:
                logger.warning("A stream cannot resume: %r", error)
                listener.close(Unavailable("The database is unavailable."))


def _missed_by(listener: Listener) -> list[bytes]:
    head = listener.since
    missed = changes.missed(
        listener.ticket.scopes, after=listener.resume_from or Mark(0), through=head
    )
    if missed is None:
        return reset(listener.id_at(head))
    if not missed:
        return []
    plan = {listener: updates.with_ids(missed, list(missed), head)}
    return updates.frames_for(plan, missed)[listener]
