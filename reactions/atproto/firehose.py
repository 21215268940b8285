"""Following the firehose."""

import logging
import random
import time
from contextlib import suppress
from functools import partial
from typing import Any

from django.utils import timezone
from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect

from chat_engine import conf, periodic
from chat_engine.db import connections
from chat_engine.errors import Unavailable
from reactions.atproto import frames, index, refusals
from reactions.atproto.frames import Frame
from reactions.atproto.gaps import Chains
from reactions.atproto.lease import Lease, Lost
from reactions.atproto.models import Account
from reactions.atproto.refusals import Reason, Refused

logger = logging.getLogger(__name__)

METHOD = "/xrpc/com.atproto.sync.subscribeRepos"
MAX_FRAME = 16 * 1024 * 1024
# In seconds: between notes of progress, and before connecting again.
NOTE_EVERY = 2
MIN_PAUSE, MAX_PAUSE = 0.5, 60
STEADY_AFTER = 30


class Ended(Exception):
    """The firehose sent an error."""


class Consumer:
    def __init__(self) -> None:
        self._url = conf.ATPROTO_FIREHOSE_URL.value.removesuffix(METHOD) + METHOD
        self._lease = Lease()
        self._pause = MIN_PAUSE

    def follow(self) -> None:
        """For the length of one connection, if no other consumer is at it."""
        if not (stream := self._lease.take(self._url)):
            periodic.stopping.wait(NOTE_EVERY)
            return
        url = self._url if stream.cursor is None else f"{self._url}?cursor={stream.cursor}"
        started, proxy = time.monotonic(), conf.OUTBOUND_PROXY.value or None
        with suppress(Lost):
            try:
                # A pong queues behind the frames, so it is late whenever we catch up.
                with connect(
                    url, max_size=MAX_FRAME, proxy=proxy, ping_timeout=None, close_timeout=1
                ) as socket:
                    self._read(socket)
            except (Ended, OSError, WebSocketException) as error:
                cause = str(error) if isinstance(error, Ended) else type(error).__name__
                logger.warning("The firehose is away: %s", cause)
                self._lease.note(error=cause)
        self._lease.release()
        if time.monotonic() - started > STEADY_AFTER:
            self._pause = MIN_PAUSE
        periodic.stopping.wait(self._pause * random.uniform(1, 1.2))
        self._pause = min(2 * self._pause, MAX_PAUSE)

    def _read(self, socket: ClientConnection) -> None:
        self._lease.note(error="")
        chains = Chains()
        while not periodic.stopping.is_set():
            passed, quiet, note_at = None, {}, time.monotonic() + NOTE_EVERY
            try:
                while time.monotonic() < note_at:
                    passed = data = socket.recv(NOTE_EVERY, decode=False)
                    chains.hear(data)
                    if frames.may_matter(data):
                        chains.check()
                        passed = None if self._take(data) else data
            except TimeoutError:
                quiet = {"caught_up_to": timezone.now()}
            chains.check()
            self._lease.note((), **_progress(passed) | quiet)

    def _take(self, data: bytes) -> bool:
        """Says whether it has stored the cursor. Only a database that is away stops it."""
        try:
            frame = Frame.of(data)
            if frame.kind != "error" and (steps := frames.plan(frame)):
                self._lease.note(steps, **_progress_to(frame))
                return True
        except (Lost, Unavailable, *connections.OUTAGE):
            raise
        except Exception as error:
            if not isinstance(error, Refused):
                logger.exception("A frame of the firehose was skipped.")
            self._lease.note([partial(refusals.count, Reason.FRAME)], **_progress(data))
            return True
        if frame.kind == "error":
            if frame.body.get("error") == "FutureCursor":
                # It has begun anew. What we have seen before is known by its revision.
                everyone = Account.objects.filter(active=True)
                self._lease.note([partial(index.ask_to_read_all, everyone)], cursor=0)
            raise Ended(ascii(frame.body.get("error"))[:100])
        return False


def _progress(data: bytes | None) -> dict[str, Any]:
    with suppress(Refused):
        return _progress_to(Frame.of(data)) if data else {}
    return {}


def _progress_to(frame: Frame) -> dict[str, Any]:
    return {} if frame.seq is None else {"cursor": frame.seq, "caught_up_to": frame.sent_at}
