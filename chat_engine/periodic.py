"""Jobs that every Celery worker repeats in threads of its own, so nobody has to run `celery beat`.

Several workers repeat the same job, so a job must be safe to run twice at once.
"""

import logging
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any

from celery import signals
from django.core.exceptions import ImproperlyConfigured

from chat_engine import fitness
from chat_engine.db import alias, connections

logger = logging.getLogger(__name__)

Job = Callable[[], object]
PAUSE_AFTER_FAILURE = 1.0

QUIET_SECONDS = 10

stopping = threading.Event()
lively = threading.Event()
"""Set while things are being written."""
_jobs: list[tuple[Job, float, bool]] = []


def every(seconds: float, job: Job, *, rests: bool = False) -> None:
    """While nothing is written, a job that `rests` runs only every QUIET_SECONDS, unless it
    returns True to say that it has something to watch.
    """
    _jobs.append((job, seconds, rests))


def _repeat(job: Job, seconds: float, rests: bool) -> None:
    connections.leave_the_pool()
    failing = False
    while not stopping.wait(PAUSE_AFTER_FAILURE if failing else 0):
        try:
            is_watching = job()
        except Exception as error:
            if not failing:
                logger.warning("%s failed and will be retried: %r", job.__name__, error)
            failing = True
            alias.connection().close()
        else:
            failing = False
            stopping.wait(seconds)
            if rests and not is_watching:
                lively.wait(QUIET_SECONDS)
    alias.connection().close()


def _run(job: Job, seconds: float, rests: bool = False) -> None:
    threading.Thread(
        target=_repeat, args=(job, seconds, rests), name=job.__name__, daemon=True
    ).start()


def _start(sender: Any, **kwargs: object) -> None:
    waiting = list(_jobs)

    def check_fitness() -> None:
        try:
            (fitness.checks if waiting else fitness.lasting_checks).each()
        except ImproperlyConfigured as error:
            logger.critical("%s", error)
            stopping.set()
            # A host project's worker goes on with the host's own tasks.
            if sender.app.main == "chat_engine":
                import_module("celery.worker.state").should_stop = 1  # type: ignore[attr-defined]
        else:
            while waiting:
                _run(*waiting.pop())

    _run(check_fitness, fitness.CHECK_SECONDS)


def _stop(**kwargs: object) -> None:
    stopping.set()


signals.worker_ready.connect(_start)
signals.worker_shutting_down.connect(_stop)
