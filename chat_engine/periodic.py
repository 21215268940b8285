"""Jobs that every Celery worker repeats in threads of its own, so nobody has to run `celery beat`.

Several workers repeat the same job, so a job must be safe to run twice at once.
"""

import logging
import threading
from collections.abc import Callable

from celery import signals

from chat_engine.db import alias, connections

logger = logging.getLogger(__name__)

Job = Callable[[], object]
PAUSE_AFTER_FAILURE = 1.0

stopping = threading.Event()
_jobs: list[tuple[Job, float]] = []


def every(seconds: float, job: Job) -> None:
    _jobs.append((job, seconds))


def _repeat(job: Job, seconds: float) -> None:
    connections.leave_the_pool()
    failing = False
    while not stopping.wait(PAUSE_AFTER_FAILURE if failing else 0):
        try:
            job()
        except Exception as error:
            if not failing:
                logger.warning("%s failed and will be retried: %r", job.__name__, error)
            failing = True
            alias.connection().close()
        else:
            failing = False
            stopping.wait(seconds)
    alias.connection().close()


def _start(**kwargs: object) -> None:
    for job, seconds in _jobs:
        threading.Thread(
            target=_repeat, args=(job, seconds), name=job.__name__, daemon=True
        ).start()


def _stop(**kwargs: object) -> None:
    stopping.set()


signals.worker_ready.connect(_start)
signals.worker_shutting_down.connect(_stop)
