"""One open stream's outbox, in the Server-Sent Events format."""

import asyncio
from uuid import UUID

from chat_engine.db.given_ids import to_public_json
from chat_engine.errors import Problem
from chat_engine.events.history import Mark
from reactions.live.tickets import Ticket

MAX_BUFFERED = 1024 * 1024
# An event's id is one number: the token of the log's history, and then a position in 12 digits.
POSITIONS = 10**12


def mark_of(event_id: int) -> Mark:
    token, position = divmod(event_id, POSITIONS)
    return Mark(position, token)


def frame(event_id: int, event: bytes, data: bytes) -> list[bytes]:
    """In pieces, so that all listeners share one copy of the data."""
    return [b"id: %d\nevent: %s\ndata: " % (event_id, event), data, b"\n\n"]


def edited(session_id: UUID | None, message_id: UUID | None) -> list[bytes]:
    """Without an id: the update that follows it has one."""
    data = to_public_json({"session_id": session_id, "message_id": message_id})
    return [b"event: message_edited\ndata: %s\n\n" % data.encode()]


def reset(event_id: int) -> list[bytes]:
    return frame(event_id, b"reset", b"{}")


def heartbeat(event_id: int) -> list[bytes]:
    """Its id keeps a quiet stream from falling far behind the log."""
    return [b": heartbeat\nid: %d\n\n" % event_id]


def greeting(event_id: int) -> list[bytes]:
    """Gives the browser an id to resume from, even if no event comes before the line drops."""
    return [b"retry: 1000\nid: %d\n\n" % event_id]


class Listener:
    def __init__(self, ticket: Ticket, resume_from: Mark | None) -> None:
        self.ticket = ticket
        self.resume_from = resume_from
        self.since = 0
        """The log's position when it was admitted."""
        self.token = 0
        self.refusal: Problem | None = None
        self.closed = False
        self._has_begun = False
        self._pieces: list[bytes] = []
        self._size = 0
        self._news = asyncio.Event()

    def id_at(self, position: int) -> int:
        return self.token * POSITIONS + position

    def begin(self, missed: list[bytes]) -> None:
        """What was put until now follows what it had missed."""
        if not self.closed:
            self._pieces = missed + greeting(self.id_at(self.since)) + self._pieces
            self._has_begun = True
            self._news.set()

    def put(self, pieces: list[bytes]) -> None:
        if self._size > MAX_BUFFERED:
            self.close()
        elif not self.closed:
            self._pieces += pieces
            self._size += sum(map(len, pieces))
            if self._has_begun:
                self._news.set()

    def close(self, refusal: Problem | None = None) -> None:
        self.closed, self.refusal = True, refusal
        self._pieces = []
        self._news.set()

    async def take(self) -> bytes:
        """Waits for something to send. Empty once it is closed."""
        if not self.closed:
            await self._news.wait()
        self._news.clear()
        pieces, self._pieces, self._size = self._pieces, [], 0
        return b"".join(pieces)
