"""One loop that reads the log for all of a process's listeners."""

import asyncio
import logging
import math
import time
from collections import defaultdict
from collections.abc import Callable

from chat_engine.db.connections import OUTAGE, ask
from chat_engine.errors import CursorExpired, NotFound, Unavailable
from chat_engine.events import history, log
from chat_engine.events.history import Mark
from chat_engine.events.models import Event
from reactions.emoji.targets import Target
from reactions.live import access, changes, updates
from reactions.live.changes import Change
from reactions.live.listener import Listener, heartbeat, reset
from reactions.live.resting import Rest
from reactions.live.resuming import Resuming
from reactions.live.tickets import Scope
from reactions.live.updates import Plan

logger = logging.getLogger(__name__)


MERGE_SECONDS = 1.0
RESET_SECONDS = 5
RECHECK_SECONDS = 2
HEARTBEAT_SECONDS = 15
MAX_LISTENERS = 20_000
ADMITTED_AT_ONCE = 100
EVENTS_AT_ONCE = 2000


def _marked(position: Callable[[], int]) -> Mark:
    return history.mark("events", position())


def _events_after(read: Mark) -> tuple[list[Event], Mark]:
    names = (*changes.COUNTED, changes.ERASED)
    page = log.read(after=read.position, limit=EVENTS_AT_ONCE, names=names)
    if page.position == read.position:
        return [], read
    history.require("events", read)
    return page.events, history.mark("events", page.position)


class Hub:
    def __init__(self) -> None:
        self._arriving: list[Listener] = []
        self._listeners: set[Listener] = set()
        self._by_scope: dict[Scope, set[Listener]] = defaultdict(set)
        self._read = Mark(0)
        self._unsent: dict[Target, Change] = {}
        self._unreset: int | None = None
        """The position of the first erasure for which no `reset` has gone out."""
        self._reset_at = -math.inf
        self._resuming = Resuming()
        self._sent_at: dict[Target, float] = {}
        self._rechecked_at = self._beat_at = time.monotonic()
        self._loop: asyncio.Task[None] | None = None

    def join(self, listener: Listener) -> None:
        if len(self._listeners) + len(self._arriving) >= MAX_LISTENERS:
            raise Unavailable(f"This process has {MAX_LISTENERS} streams open.", retry_after=5)
        self._arriving.append(listener)
        if self._loop is None or self._loop.done():
            self._rest = Rest()
            self._loop = asyncio.create_task(self._run())
        self._rest.interrupt()

    def leave(self, listener: Listener) -> None:
        listener.close()
        self._listeners.discard(listener)
        for scope in listener.ticket.scopes:
            self._by_scope[scope].discard(listener)
            if not self._by_scope[scope]:
                del self._by_scope[scope]

    async def _run(self) -> None:
        is_worth_a_look = True
        while self._listeners or self._arriving:
            try:
                if is_worth_a_look:
                    await self._read_log()
                await self._admit()
                await self._send_due()
                await self._recheck()
            except Exception as error:
                # Nothing unsent was forgotten, so open streams just go on once it is over.
                outage = isinstance(error, (Unavailable, *OUTAGE))
                logger.warning("Live updates are paused: %r", error, exc_info=not outage)
                while self._arriving:
                    self._arriving.pop().close(Unavailable("The database is unavailable."))
                await asyncio.sleep(0.5)
            self._beat()
            if self._unsent or self._unreset:
                self._rest.note_news()
            is_worth_a_look = bool(self._arriving) or await self._rest.pause(RECHECK_SECONDS)
        self._rest.end()

    async def _read_log(self) -> None:
        if not self._listeners:
            self._read, self._unsent, self._unreset = await ask(_marked, log.end), {}, None
            return
        try:
            events, read = await ask(_events_after, self._read)
        except CursorExpired:
            self._move_to(await ask(_marked, log.end))
            self._reset_all()
            return
        self._move_to(read)
        erasures = [event.position or 0 for event in events if event.name == changes.ERASED]
        if erasures and self._unreset is None:
            self._unreset = erasures[0]
        changes.note(self._unsent, (e for e in events if e.name != changes.ERASED))
        if self._unreset and time.monotonic() - self._reset_at > RESET_SECONDS:
            self._reset_all()

    def _move_to(self, read: Mark) -> None:
        if read != self._read:
            self._rest.note_news()
        if read.token != self._read.token:
            for listener in self._listeners:
                listener.token = read.token
        self._read = read

    def _reset_all(self) -> None:
        self._unsent, self._unreset, self._reset_at = {}, None, time.monotonic()
        for listener in self._listeners:
            # It may have come in a history that is lost, and longer than this one.
            listener.since = min(listener.since, self._read.position)
            listener.put(reset(listener.id_at(self._read.position)))

    async def _admit(self) -> None:
        if not (batch := self._arriving[:ADMITTED_AT_ONCE]):
            return
        valid = await ask(access.valid, [listener.ticket for listener in batch])
        # Another process may have sent this listener a later position than this one has read.
        head = await ask(_marked, log.advance)
        for listener in batch:
            if listener.ticket in valid:
                self._welcome(listener, head)
            else:
                listener.close(
                    NotFound("What this ticket was for is gone, or no longer yours to see.")
                )
        del self._arriving[: len(batch)]

    def _welcome(self, listener: Listener, head: Mark) -> None:
        listener.since, listener.token = head
        if listener.resume_from in (None, head):
            listener.begin([])
        else:
            self._resuming.add(listener)
        if not listener.closed:
            self._listeners.add(listener)
            for scope in listener.ticket.scopes:
                self._by_scope[scope].add(listener)

    async def _send_due(self) -> None:
        now = time.monotonic()
        self._sent_at = {t: at for t, at in self._sent_at.items() if now - at < MERGE_SECONDS}
        self._unsent = {
            t: c for t, c in self._unsent.items() if any(s in self._by_scope for s in c.scopes)
        }
        if not (due := self._unsent.keys() - self._sent_at.keys()):
            return
        for listener, pieces in (
            await ask(updates.frames_for, self._plan(due), self._unsent)
        ).items():
            listener.put(pieces)
        for target in due:
            del self._unsent[target]
            self._sent_at[target] = now

    def _plan(self, due: set[Target]) -> Plan:
        in_scope: dict[Scope, dict[Target, Change]] = defaultdict(dict)
        for target, change in self._unsent.items():
            for scope in change.scopes:
                in_scope[scope][target] = change
        concerned = {
            each for t in due for s in self._unsent[t].scopes for each in self._by_scope.get(s, ())
        }
        plan: Plan = {}
        for listener in concerned:
            theirs = {
                target: change
                for scope in listener.ticket.scopes
                for target, change in in_scope[scope].items()
                if change.last > listener.since
            }
            ids = updates.with_ids(theirs, [t for t in theirs if t in due], self._read.position)
            plan[listener] = [(target, min(at, self._before_reset())) for target, at in ids]
        return plan

    def _before_reset(self) -> int:
        """No id may pass an erasure that a listener has yet to hear of."""
        return self._unreset - 1 if self._unreset else self._read.position

    async def _recheck(self) -> None:
        if time.monotonic() - self._rechecked_at >= RECHECK_SECONDS:
            listeners = list(self._listeners)
            valid = await ask(access.valid, [listener.ticket for listener in listeners])
            for listener in listeners:
                if listener.ticket not in valid:
                    self.leave(listener)
            self._rechecked_at = time.monotonic()

    def _beat(self) -> None:
        if time.monotonic() - self._beat_at > HEARTBEAT_SECONDS:
            self._beat_at = time.monotonic()
            sent = min([self._before_reset(), *(c.first - 1 for c in self._unsent.values())])
            for listener in self._listeners:
                listener.put(heartbeat(listener.id_at(max(sent, listener.since))))
