"""A time limit on reading a request's body, which Granian lacks.

Its read cannot be interrupted, so another thread makes it. That read ends only with the
connection, and until then the request must not end: Granian would wait for it, holding the GIL.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import IO, Any

from chat_engine import budgets
from chat_engine.api.bodies import MB
from chat_engine.errors import TooSlow, Unavailable

# A body that takes longer than this needs a seat.
PROMPT_SECONDS = 0.25
SECONDS, SECONDS_PER_MB = 10, 2
FLUSH_SECONDS = 0.02

Application = Callable[[dict[str, Any], Any], Iterable[bytes]]

_readers = ThreadPoolExecutor(max_workers=64, thread_name_prefix="body")


def with_time_limit(application: Application) -> Application:
    logging.getLogger("_granian.utils").addFilter(lambda r: HangUp.__name__ not in r.getMessage())

    def serve(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        body = environ["wsgi.input"] = TimedInput(environ["wsgi.input"])

        def start(status: str, headers: list[tuple[str, str]]) -> None:
            if body.abandoned:
                # Only an answer that breaks off makes Granian hang up, so it owes one more byte.
                headers = [(k, str(int(v) + 1) if k == "Content-Length" else v) for k, v in headers]
            start_response(status, headers)

        answer = application(environ, start)
        return _LastWords(answer, body.abandoned) if body.abandoned else answer

    return serve


class TimedInput:
    def __init__(self, source: IO[bytes]) -> None:
        self._source = source
        self.readline = source.readline
        self.abandoned: Future[bytes] | None = None

    def read(self, size: int) -> bytes:
        reading = _readers.submit(self._source.read, size)
        with suppress(TimeoutError):
            return reading.result(PROMPT_SECONDS)
        with suppress(TimeoutError, Unavailable), budgets.SLOW_BODIES.seat():
            return reading.result(SECONDS + SECONDS_PER_MB * size / MB)
        if reading.done():
            return reading.result()
        self.abandoned = reading
        raise TooSlow("The body came too slowly. Send it again.")


class HangUp(Exception):
    pass


class _LastWords:
    def __init__(self, answer: Iterable[bytes], reading: Future[bytes]) -> None:
        self._answer, self._reading = answer, reading

    def __iter__(self) -> Iterator[bytes]:
        yield from self._answer
        wait([self._reading], FLUSH_SECONDS)
        raise HangUp

    def close(self) -> None:
        wait([self._reading])
