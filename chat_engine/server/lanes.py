"""Which thread takes a request, so that probes are answered while the database holds the rest.

Granian has one queue, which stands still once all its threads do. So it gets more threads than
there are seats, and its last one never waits for long.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import Any

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from chat_engine import budgets
from chat_engine.api.problems import problem_response
from chat_engine.errors import Unavailable

PROBE_THREADS = {"/healthz": 1, "/readyz": 1, "/metrics": 2}
MAX_LINE = 50

Run = Callable[[Any, dict[str, Any]], Any]
"""Takes Granian's handle on the answer and the environment, and returns the status."""


def threads_for(seats: int) -> int:
    return seats + MAX_LINE + 1


def in_lanes(run: Run, seats: int) -> Run:
    main = _Seats(run, seats)
    # Only they can leave Granian's thread, which takes a request's body with it.
    probes = {path: ThreadPoolExecutor(count, path) for path, count in PROBE_THREADS.items()}

    def take(answer: Any, environ: dict[str, Any]) -> None:
        path = environ["PATH_INFO"].removesuffix("/")
        if threads := probes.get(path) or probes.get(path.removeprefix(settings.PATH_PREFIX)):
            threads.submit(run, answer, environ | {budgets.ARRIVED: time.monotonic()})
        else:
            main.serve(answer, environ)

    return take


class _Seats:
    """A seat is a database connection, so the threads in line cost none."""

    def __init__(self, run: Run, count: int) -> None:
        self._run = run
        self._free = [connections.create_connection(DEFAULT_DB_ALIAS) for _ in range(count)]
        for seat in self._free:
            seat.inc_thread_sharing()
        self._line: deque[SimpleQueue[BaseDatabaseWrapper]] = deque()
        self._moved = threading.Condition()
        self._served_at = 0.0

    def serve(self, answer: Any, environ: dict[str, Any]) -> None:
        try:
            seat = connections[DEFAULT_DB_ALIAS] = self._take()
        except Unavailable as problem:
            response = problem_response(problem)
            answer.response_bytes(response.status_code, list(response.items()), response.content)
            return
        try:
            # Attempts to connect that time out move the line too, but slowly.
            if self._run(answer, environ) != Unavailable.status:
                self._served_at = time.monotonic()
        finally:
            with self._moved:
                (self._line.popleft().put if self._line else self._free.append)(seat)
                self._moved.notify()

    def _take(self) -> BaseDatabaseWrapper:
        with self._moved:
            while len(self._line) >= MAX_LINE:
                if (left := self._served_at + budgets.PATIENCE - time.monotonic()) <= 0:
                    raise Unavailable("Too many requests are waiting for the database. Try again.")
                self._moved.wait(left)
            if self._free:
                return self._free.pop()
            if not self._line:
                self._served_at = time.monotonic()
            self._line.append(turn := SimpleQueue[BaseDatabaseWrapper]())
        return turn.get()
