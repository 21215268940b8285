"""Keeping long-lived connections few and alive."""

import asyncio
import select
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from django.db import InterfaceError, OperationalError, connection

P = ParamSpec("P")
T = TypeVar("T")

OUTAGE = (InterfaceError, OperationalError)

_threads = ThreadPoolExecutor(max_workers=4, thread_name_prefix="database")


def drop_if_hung_up() -> None:
    """Notices a restarted server without the round trip of Django's health check.

    An idle connection has nothing to read unless the server has said goodbye.
    """
    raw = connection.connection
    if raw is None:
        return
    if not raw.closed:
        watch = select.poll()
        watch.register(raw.fileno(), select.POLLIN)
        if not watch.poll(0):
            return
    connection.close()


def submit(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> Future[T]:
    """Runs a function on one of four threads, so any number of callers need four connections."""

    def run() -> T:
        drop_if_hung_up()
        return function(*args, **kwargs)

    return _threads.submit(run)


async def ask(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    return await asyncio.wrap_future(submit(function, *args, **kwargs))
