"""Runs child processes, restarts those that die, and leaves none behind."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from multiprocessing.process import BaseProcess
from types import FrameType

import django
from django.core.exceptions import ImproperlyConfigured

from chat_engine import fitness

logger = logging.getLogger(__name__)

# Long enough for a webhook that has just left to reach its deadline and be recorded.
GRACE = 15
READY_TIMEOUT = 60
RESTART_PAUSE = 1.0
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

Target = Callable[[], None]
# Forking shares the imports that are already done. Elsewhere than on Linux it is not safe.
_context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class Supervisor:
    def __init__(self, targets: Mapping[str, Target]) -> None:
        self.stopping = False
        self._targets = targets
        self._children: dict[str, BaseProcess] = {}

    def __enter__(self) -> "Supervisor":
        for number in STOP_SIGNALS:
            signal.signal(number, self._ask_to_stop)
        for name in self._targets:
            self._start(name)
        return self

    def wait_until(self, is_ready: Callable[[], bool]) -> bool:
        """False when a signal asks to stop first."""
        deadline = time.monotonic() + READY_TIMEOUT
        while not (self.stopping or is_ready()):
            if time.monotonic() > deadline or not self._all_live():
                raise ImproperlyConfigured("A process did not start. Its log is above.")
            time.sleep(0.02)
        return not self.stopping

    def watch(self, also: Target, check: Target) -> None:
        """Returns when a signal asks to stop. `check` may raise, to stop them all."""
        looked_at = checked_at = time.monotonic()
        while not self.stopping:
            if (now := time.monotonic()) - looked_at > RESTART_PAUSE:
                also()
                if now - checked_at > fitness.CHECK_SECONDS or not self._all_live():
                    check()
                    checked_at = now
                self._restart_the_dead()
                looked_at = time.monotonic()
            time.sleep(0.05)

    def __exit__(self, *error: object) -> None:
        deadline = time.monotonic() + GRACE
        for child in self._children.values():
            child.terminate()
        for child in self._children.values():
            while child.is_alive() and time.monotonic() < deadline:
                time.sleep(0.01)
            _kill_group(child)

    def _ask_to_stop(self, number: int, frame: FrameType | None) -> None:
        self.stopping = True

    def _all_live(self) -> bool:
        return all(child.is_alive() for child in self._children.values())

    def _restart_the_dead(self) -> None:
        for name, child in list(self._children.items()):
            if not child.is_alive():
                logger.error("The %s process ended (%s) and is restarted", name, child.exitcode)
                _kill_group(child)
                self._start(name)

    def _start(self, name: str) -> None:
        child = _context.Process(target=_run_child, args=[self._targets[name]], name=name)  # type: ignore[attr-defined]
        child.start()
        self._children[name] = child


def _kill_group(child: BaseProcess) -> None:
    assert child.pid is not None
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.join()


def _run_child(target: Target) -> None:
    # A group of its own: the supervisor alone hears Ctrl-C, and can end the child's children.
    os.setsid()
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    django.setup()
    target()


def _die_with_parent() -> None:
    """Frees the port even when the supervisor was killed outright."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os.killpg(0, signal.SIGKILL)
