"""Connections that check each address as they open, and obey one deadline per exchange.

A socket's timeout starts again with every byte, so a trickling peer would never trip it.
Here each operation gets only what is left of the deadline.
"""

import http.client
import io
import socket
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

from urllib3.connection import HTTPConnection, HTTPSConnection
from urllib3.connectionpool import HTTPConnectionPool, HTTPSConnectionPool

from chat_engine import conf
from chat_engine.outbound import guard

# Servers close idle connections after as little as 2 seconds, and a request that crosses
# such a close is lost.
MAX_IDLE = 1.5
SEND_CHUNK = 16 * 1024

deadline: ContextVar[float] = ContextVar("deadline")


class AddressRefused(Exception):
    pass


def _time_left() -> float:
    if (left := deadline.get() - time.monotonic()) <= 0:
        raise TimeoutError
    return left


def _resolve(host: str, port: int) -> list[str]:
    """In a thread, because the resolver takes no timeout."""
    found: Future[list[Any]] = Future()

    def look_up() -> None:
        try:
            found.set_result(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        except Exception as error:
            found.set_exception(error)

    threading.Thread(target=look_up, daemon=True).start()
    return [address[0] for *_, address in found.result(_time_left())]


def _refusal(address: str) -> AddressRefused:
    advice = f"To reach it, add it to {conf.WEBHOOK_ALLOW_NETWORKS.name}."
    return AddressRefused(f"{address} is not a public address. {advice}")


def check_for_proxy(host: str) -> None:
    """The proxy chooses among the addresses, so all must pass. It alone may know the name."""
    with suppress(socket.gaierror):
        for address in _resolve(host, 0):
            if not guard.is_allowed(address):
                raise _refusal(address)


def _connect(host: str, port: int, *, is_proxy: bool) -> socket.socket:
    addresses = _resolve(host, port)
    allowed = [address for address in addresses if is_proxy or guard.is_allowed(address)]
    if not allowed:
        raise _refusal(addresses[0])
    while True:
        share = _time_left() / len(allowed)
        try:
            # By number: a second look-up could answer with an address that was never checked.
            return socket.create_connection((allowed.pop(0), port), timeout=share)
        except OSError:
            if not allowed:
                raise


class _Reader(io.RawIOBase):
    def __init__(self, sock: socket.socket, raw: io.RawIOBase) -> None:
        self._sock = sock
        self._raw = raw

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int | None:
        self._sock.settimeout(_time_left())
        return self._raw.readinto(buffer)

    def close(self) -> None:
        self._raw.close()
        super().close()


class _Response(http.client.HTTPResponse):
    def __init__(self, sock: socket.socket, *args: Any, **kwargs: Any) -> None:
        super().__init__(sock, *args, **kwargs)
        self.fp = io.BufferedReader(_Reader(sock, self.fp.detach()))


class _Connection(HTTPConnection):
    response_class = _Response
    _answered_at = 0.0

    def _new_conn(self) -> socket.socket:
        sock = _connect(self._dns_host, self.port, is_proxy=self.proxy is not None)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        sock.settimeout(_time_left())
        return sock

    def send(self, data: Any) -> None:
        if self.sock is None:
            self.connect()
        assert self.sock is not None
        for start in range(0, len(data), SEND_CHUNK):
            self.sock.settimeout(_time_left())
            self.sock.sendall(data[start : start + SEND_CHUNK])

    def getresponse(self) -> Any:
        response = super().getresponse()
        self._answered_at = time.monotonic()
        return response

    @property
    def is_connected(self) -> bool:
        return time.monotonic() - self._answered_at < MAX_IDLE and super().is_connected


class _SecureConnection(_Connection, HTTPSConnection):
    pass


class _Pool(HTTPConnectionPool):
    ConnectionCls = _Connection


class _SecurePool(HTTPSConnectionPool):
    ConnectionCls = _SecureConnection


POOLS = {"http": _Pool, "https": _SecurePool}
