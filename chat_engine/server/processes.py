"""What the child processes of `serve` run, and the ports that they need."""

import gc
import os
import resource
import socket
import sys
import threading
import time
import warnings
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from importlib import import_module
from typing import Any

import psutil
from django.core.exceptions import ImproperlyConfigured
from granian.constants import HTTPModes, Interfaces
from granian.log import LogLevels
from granian.server import Server, mp
from granian.wsgi import _callback_wrapper

from chat_engine.server import lanes, slow_bodies

# At work at once, each with a database connection. Slow work may take ten: see budgets.py.
WEB_THREADS = 12
SHUTDOWN_SECONDS = 10
STALL_SECONDS = 30
MAX_FILES = 65536
GRANIAN: dict[str, Any] = {
    "http": HTTPModes.http1,
    "websockets": False,
    "respawn_failed_workers": True,
    "respawn_interval": 0.5,
    "log_level": LogLevels.error,
}


@dataclass(frozen=True)
class Listener:
    address: str
    port: int

    @classmethod
    def claim(cls, host: str, port: int) -> "Listener":
        """Tries the port first, since Granian would share a taken one in silence."""
        try:
            family, *_, address = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)[0]
            with socket.socket(family) as probe:
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind((address[0], port))
                return cls(str(address[0]), probe.getsockname()[1])
        except (OSError, OverflowError, UnicodeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise ImproperlyConfigured(f"Cannot listen on {host}, port {port}: {reason}") from None

    @property
    def place(self) -> str:
        return (
            f"[{self.address}]:{self.port}"
            if ":" in self.address
            else f"{self.address}:{self.port}"
        )

    @property
    def url(self) -> str:
        return f"http://{self.place}"

    def answers(self) -> bool:
        try:
            with closing(HTTPConnection(self.address, self.port, timeout=5)) as probe:
                probe.request("GET", "/healthz")
                probe.getresponse()
        except (OSError, HTTPException):
            return False
        return True


class GrpcListener(Listener):
    def answers(self) -> bool:
        with suppress(OSError), socket.create_connection((self.address, self.port), timeout=5):
            return True
        return False


def web(listener: Listener, workers: int) -> None:
    _serve(
        "chat_engine.wsgi",
        listener,
        interface=Interfaces.WSGI,
        workers=workers,
        blocking_threads=lanes.threads_for(WEB_THREADS),
        blocking_threads_idle_timeout=600,
        backpressure=4096,
        workers_kill_timeout=SHUTDOWN_SECONDS,
    )


def streams(listener: Listener) -> None:
    _serve(
        "chat_engine.asgi",
        listener,
        interface=Interfaces.ASGINL,
        backlog=4096,
        backpressure=MAX_FILES // 2,
        # Streams never finish by themselves, and their clients reconnect.
        workers_kill_timeout=1,
    )


def grpc(listener: Listener) -> None:
    from reactions.rpc import native

    gc.freeze()
    native.serve(listener.place, threads=WEB_THREADS, grace=SHUTDOWN_SECONDS)


def _serve(module: str, listener: Listener, **options: Any) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, MAX_FILES)), hard))
    server = Server(module, address=listener.address, port=listener.port, **GRANIAN, **options)
    server.serve(target_loader=_load)


def _load(module: str) -> Any:
    if sys.platform == "linux":
        threading.Thread(target=_hang_up_on_stalled_clients, daemon=True).start()
    application = import_module(module).application
    if module == "chat_engine.wsgi":
        vars(mp)["_wsgi_call_wrap"] = _wrap
    # What exists by now lives for ever, and the collector would pause requests to look at it.
    gc.freeze()
    return application


def _wrap(*arguments: Any) -> lanes.Run:
    return lanes.in_lanes(slow_bodies.limit(_callback_wrapper(*arguments)), WEB_THREADS)


def _hang_up_on_stalled_clients() -> None:
    """Granian has no write timeout, so the kernel is given one. Connections inherit it."""
    while not (found := [c for c in psutil.Process().net_connections() if c.status == "LISTEN"]):
        time.sleep(0.02)
    for each in found:
        with socket.socket(fileno=os.dup(each.fd)) as listening:
            listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, STALL_SECONDS * 1000)


def worker() -> None:
    from chat_engine.celery import app

    # Its reason is pickled tasks, and this worker takes only JSON.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")

    app.worker_main(
        ["--quiet", "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"]
    )
