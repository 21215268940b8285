"""Keeping long-lived connections few and alive."""

import asyncio
import os
import select
import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import ParamSpec, TypeVar

import psycopg
from django.db import InterfaceError, OperationalError, connections

from chat_engine import conf
from chat_engine.db import alias

P = ParamSpec("P")
T = TypeVar("T")

OUTAGE = (InterfaceError, OperationalError)


def leave_the_pool() -> None:
    """Gives this thread a connection of its own. It would keep one of a host's pool for ever."""
    settings = alias.connection().settings_dict
    if settings["OPTIONS"].get("pool"):
        own = settings | {"OPTIONS": settings["OPTIONS"] | {"pool": False}}
        connections[conf.DATABASE.value] = type(alias.connection())(own, conf.DATABASE.value)


_threads = ThreadPoolExecutor(4, thread_name_prefix="database", initializer=leave_the_pool)


def discard() -> None:
    """Closes this thread's connection so that no pool hands it out again."""
    if raw := alias.connection().connection:
        raw.close()
    alias.connection().close()


def drop_if_hung_up() -> None:
    """Notices a restarted server without the round trip of Django's health check.

    An idle connection has nothing to read unless the server has said goodbye.
    """
    raw = alias.connection().connection
    if raw is None:
        return
    if not raw.closed:
        watch = select.poll()
        watch.register(raw.fileno(), select.POLLIN)
        if not watch.poll(0):
            return
    alias.connection().close()


@contextmanager
def hanging_up_after(seconds: float) -> Iterator[None]:
    """Makes an outage of this thread's wait for a frozen server, which keeps no timeout itself.

    Only `connect_timeout` limits the making of a connection.
    """
    if seconds <= 0:
        raise OperationalError("No time is left to ask the database.")
    connection, done = alias.connection(), threading.Event()

    def watch() -> None:
        done.wait(seconds)
        while not done.is_set():
            if raw := connection.connection:
                with (
                    suppress(OSError, psycopg.Error),
                    socket.socket(fileno=os.dup(raw.fileno())) as line,
                ):
                    line.shutdown(socket.SHUT_RDWR)
            done.wait(0.1)

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        watcher.join()


def submit(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> Future[T]:
    """Runs a function on one of four threads, so any number of callers need four connections."""

    def run() -> T:
        drop_if_hung_up()
        return function(*args, **kwargs)

    return _threads.submit(run)


async def ask(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    return await asyncio.wrap_future(submit(function, *args, **kwargs))
