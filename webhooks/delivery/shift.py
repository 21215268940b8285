"""One stretch of delivering for one endpoint."""

import logging
import time
import uuid
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import chain

from chat_engine import periodic
from chat_engine.db import connections
from chat_engine.errors import Problem
from webhooks import sealing
from webhooks.delivery import store
from webhooks.delivery.attempt import Outcome, attempt
from webhooks.delivery.destination import Destination
from webhooks.delivery.order import Due, take_batches
from webhooks.models import Endpoint

logger = logging.getLogger(__name__)

PARALLEL_REQUESTS = 32
WINDOW = 500
# Seconds between visits to the database: at least, at most, and while it is away.
MIN_SYNC, MAX_SYNC, OUTAGE_SYNC = 0.01, 0.25, 0.5
# A shift that finds no work waits this long for more, which is cheaper than a new task.
LINGER = 0.25
# Ending now and then gives other tasks a turn on a worker with few slots.
MAX_SHIFT, SHORT_SHIFT = 60, 5
SHUTDOWN_PATIENCE = 10


class Shift:
    """Sends from a window of due deliveries, and records them only after they were attempted."""

    def __init__(self, endpoint_id: int, seconds: float = MAX_SHIFT) -> None:
        self._seconds = seconds
        self._endpoint_id = endpoint_id
        self._holder = uuid.uuid4()
        self._endpoint: Endpoint | None = None
        self._waiting: list[Due] = []
        self._in_flight: dict[Future[Outcome], list[Due]] = {}
        self._unrecorded: list[Outcome] = []
        self._started = self._busy_at = self._leased_at = time.monotonic()
        self._synced_at = 0.0

    def run(self) -> None:
        if not connections.submit(store.has_key, self._endpoint_id).result():
            return
        with ThreadPoolExecutor(PARALLEL_REQUESTS, thread_name_prefix="webhook") as senders:
            self._sync()
            while not self._is_over():
                self._send(senders)
                self._collect()
                if self._sync_is_due():
                    self._sync()
        connections.submit(store.release, self._endpoint_id, self._holder).result()

    def _is_ending(self) -> bool:
        return periodic.stopping.is_set() or time.monotonic() - self._started > self._seconds

    def _is_over(self) -> bool:
        idle_for = time.monotonic() - self._busy_at
        if self._in_flight:
            return False
        if self._unrecorded:
            # Leaving now would have these sent again, so wait for the database to come back.
            return periodic.stopping.is_set() and idle_for > SHUTDOWN_PATIENCE
        if self._endpoint is None or self._is_ending():
            return True
        return not self._waiting and idle_for > LINGER

    def _send(self, senders: ThreadPoolExecutor) -> None:
        # A process that was frozen must first learn whether the lease is still its own.
        if self._endpoint is None or self._is_ending() or time.monotonic() - self._leased_at > 2:
            return
        for batch in take_batches(
            self._waiting,
            chain.from_iterable(self._in_flight.values()),
            size=self._endpoint.batch_size,
            count=max(self._free_places(), 0),
        ):
            self._in_flight[senders.submit(attempt, self._endpoint, batch)] = batch

    def _collect(self) -> None:
        if not self._in_flight:
            time.sleep(MIN_SYNC)
            return
        self._busy_at = time.monotonic()
        for future in wait(self._in_flight, MIN_SYNC, FIRST_COMPLETED).done:
            del self._in_flight[future]
            self._unrecorded.append(outcome := future.result())
            if outcome.pause or outcome.stays_due:
                # What goes next is known only once this is recorded.
                self._waiting = []

    def _free_places(self) -> int:
        parallel = Destination.of(self._endpoint.kind).parallel if self._endpoint else 1
        return min(parallel, PARALLEL_REQUESTS) - len(self._in_flight)

    def _sync_is_due(self) -> bool:
        starved = not self._waiting and self._free_places() > 0
        return time.monotonic() - self._synced_at >= (MIN_SYNC if starved else MAX_SYNC)

    def _sync(self) -> None:
        try:
            connections.submit(self._record_and_refill).result()
        except Problem as problem:
            logger.warning("Delivery waits for the database. %s", problem)
            self._waiting = []
            time.sleep(OUTAGE_SYNC)
        self._synced_at = time.monotonic()

    def _record_and_refill(self) -> None:
        """Reads the window anew, so that an erasure or a changed endpoint takes effect at once."""
        if self._unrecorded:
            store.record(self._endpoint_id, self._unrecorded)
            self._unrecorded = []
        self._leased_at = time.monotonic()
        endpoint = store.lease(self._endpoint_id, self._holder)
        opens = endpoint and sealing.opens(endpoint.sealed_headers, endpoint.sealed_salt)
        self._endpoint = endpoint if endpoint and endpoint.enabled and opens else None
        self._waiting = []
        if self._endpoint and not self._is_ending():
            sending = {event.id for batch in self._in_flight.values() for event in batch}
            window = len(sending) + max(WINDOW, 2 * self._endpoint.batch_size)
            due = store.due(self._endpoint_id, window)
            self._waiting = [event for event in due if event.id not in sending]
