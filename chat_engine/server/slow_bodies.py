"""A time limit on reading a request's body, which Granian lacks.

Its read cannot be interrupted, and making it in another thread cost a like 15%. So a watcher
answers in the request's stead and hangs up, which ends the read. That needs Granian's own handle
on the answer, which WSGI does not pass on.
"""

import logging
import threading
import time
from collections.abc import Iterator
from typing import IO, Any

from granian.wsgi import ResponseIterWrap

from chat_engine import budgets
from chat_engine.api.bodies import MB
from chat_engine.api.problems import problem_response
from chat_engine.errors import TooSlow
from chat_engine.server.lanes import Run

TICK = 0.1
# A body that takes longer than this needs a seat.
PROMPT_SECONDS = 0.3
SECONDS, SECONDS_PER_MB = 10, 2
TOO_SLOW = "The body came too slowly. Send it again."

_reading: dict["TimedInput", float] = {}
"""The reads under way, oldest first, with the seconds that each may take in a seat."""
_any_reading = threading.Event()


def limit(run: Run) -> Run:
    logging.getLogger("_granian.utils").addFilter(lambda r: HangUp.__name__ not in r.getMessage())
    threading.Thread(target=_watch, name="slow bodies", daemon=True).start()

    def timed(answer: Any, environ: dict[str, Any]) -> Any:
        environ["wsgi.input"] = TimedInput(environ["wsgi.input"], answer)
        return run(answer, environ)

    return timed


class HangUp(Exception):
    pass


class TimedInput:
    def __init__(self, source: IO[bytes], answer: Any) -> None:
        self._source, self._answer = source, answer
        self.readline = source.readline
        self.waited = 0.0

    def read(self, size: int) -> bytes:
        _reading[self] = SECONDS + SECONDS_PER_MB * size / MB
        _any_reading.set()
        body = self._source.read(size)
        # Whoever takes the entry out, this thread or the watcher, decides how the request ends.
        if not _reading.pop(self, 0):
            raise TooSlow(TOO_SLOW)
        return body

    def refuse(self) -> None:
        response = problem_response(TooSlow(TOO_SLOW))
        # Only an answer that breaks off makes Granian hang up, so it owes one more byte.
        response["Content-Length"] = len(response.content) + 1

        def break_off() -> Iterator[bytes]:
            yield response.content
            time.sleep(0.01)
            raise HangUp

        self._answer.response_iter(408, list(response.items()), ResponseIterWrap(break_off()))


def _watch() -> None:
    """Counts its own ticks, so that a pause of the whole process is held against nobody."""
    while _any_reading.wait():
        time.sleep(TICK)
        _any_reading.clear()
        for place, (body, seconds) in enumerate(_reading.copy().items()):
            _any_reading.set()
            allowed = seconds if place < budgets.SLOW_BODY_SEATS else PROMPT_SECONDS
            if body.waited >= allowed and _reading.pop(body, 0):
                body.refuse()
            body.waited += TICK
