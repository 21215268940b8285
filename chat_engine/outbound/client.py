"""The one HTTP client for addresses that users configure."""

import os
import time
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote_to_bytes, urlsplit

import requests
import urllib3
from requests.adapters import HTTPAdapter

from chat_engine import conf
from chat_engine.outbound import sockets

DEADLINE = 10.0
KEPT_CONNECTIONS = 64


class Failure(Exception):
    """No answer came. The text never holds the URL, which may carry a secret."""


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Mapping[str, str]
    body: bytes


class _Adapter(HTTPAdapter):
    def init_poolmanager(self, *args: Any, **kwargs: Any) -> None:
        super().init_poolmanager(*args, **kwargs)
        self.poolmanager.pool_classes_by_scheme = sockets.POOLS

    def proxy_manager_for(self, *args: Any, **kwargs: Any) -> Any:
        manager = super().proxy_manager_for(*args, **kwargs)
        manager.pool_classes_by_scheme = sockets.POOLS
        return manager


# An adapter, unlike a session, follows no redirect, keeps no cookie and reads no proxy variable.
_adapter = _Adapter(pool_connections=256, pool_maxsize=KEPT_CONNECTIONS)


def send(
    method: str,
    url: str,
    *,
    headers: Mapping[str, str],
    body: bytes | None = None,
    read: int,
    seconds: float | None = None,
) -> Answer:
    """Ends within `seconds` or DEADLINE, and reads at most `read` bytes of the answer's body."""
    seconds = seconds or DEADLINE
    sockets.deadline.set(time.monotonic() + seconds)
    try:
        request = requests.PreparedRequest()
        bare, login = _split_login(url)
        request.prepare(method, bare, {"User-Agent": "chat-engine", **login, **headers}, data=body)
        verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
        proxies = {"all": proxy} if (proxy := conf.OUTBOUND_PROXY.value) else {}
        if proxies:
            sockets.check_for_proxy(urlsplit(str(request.url)).hostname or "")
        with _adapter.send(request, True, seconds, verify, proxies=proxies) as response:
            content = response.raw.read(read, decode_content=False)
            return Answer(response.status_code, response.headers, content)
    except sockets.AddressRefused as error:
        raise Failure(str(error)) from None
    except requests.exceptions.ProxyError as error:
        raise Failure(f"The proxy is away, or refused. {_describe(error, seconds)}") from None
    except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
        raise Failure(_describe(error, seconds)) from None


def _split_login(url: str) -> tuple[str, dict[str, str]]:
    """requests would send a password as Latin-1, and in place of a given `Authorization`."""
    parts = urlsplit(url)
    login, _, host = parts.netloc.rpartition("@")
    if not login:
        return url, {}
    pair = unquote_to_bytes(login if ":" in login else f"{login}:")
    return parts._replace(netloc=host).geturl(), {
        "Authorization": f"Basic {b64encode(pair).decode()}"
    }


def _describe(error: BaseException, seconds: float) -> str:
    while inner := error.__cause__ or error.__context__:
        error = inner
    if isinstance(error, TimeoutError):
        return f"Timed out: no complete answer within {seconds:g} seconds."
    # Only the system's own words: other errors quote the URL or what the peer sent.
    reason = error.strerror if isinstance(error, OSError) else None
    return f"{type(error).__name__}: {reason}" if reason else type(error).__name__
