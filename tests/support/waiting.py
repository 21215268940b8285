import threading
import time
from concurrent.futures import ThreadPoolExecutor

from django.db import connection


def eventually(probe, timeout=30):
    """Waits for a true result. The timeout only ends a failing test; it measures nothing."""
    started = time.monotonic()
    while not (result := probe()):
        waited = time.monotonic() - started
        assert waited < timeout, f"still false after {timeout} s: {result!r}"
        time.sleep(min(0.02 + waited / 10, 0.1))
    return result


def at_once(action, arguments):
    """Calls `action` with each argument, each in a thread with a connection of its own."""
    arguments = list(arguments)
    start = threading.Barrier(len(arguments))

    def run(argument):
        try:
            start.wait()
            return action(argument)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(arguments)) as threads:
        return list(threads.map(run, arguments))
