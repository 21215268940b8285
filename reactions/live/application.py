"""The streams' ASGI application. It answers on any path, so a proxy may put it anywhere."""

import asyncio
import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qs

from chat_engine.api.problems import problem_response
from chat_engine.errors import MethodNotAllowed, Problem
from chat_engine.events.history import Mark
from reactions.live.hub import Hub
from reactions.live.listener import Listener, mark_of
from reactions.live.tickets import Ticket

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

SEND_SECONDS = 10
# A stream must not long outlive the token that got its ticket.
MAX_SECONDS = 3600
# The ticket is the credential, so any origin may use it.
CORS = {"access-control-allow-origin": "*", "access-control-allow-headers": "last-event-id"}
STREAMING = {
    "content-type": "text/event-stream; charset=utf-8",
    "cache-control": "no-store, no-transform",
    "x-accel-buffering": "no",
}

hub = Hub()


async def application(scope: Message, receive: Receive, send: Send) -> None:
    if scope["type"] != "http":
        return
    if scope["method"] == "OPTIONS" or scope["path"].rstrip("/").endswith("/healthz"):
        await _start(send, 200, {})
        await send({"type": "http.response.body"})
        return
    try:
        await _stream(_listener(scope), receive, send)
    except Problem as problem:
        response = problem_response(problem)
        await _start(send, response.status_code, dict(response.items()))
        await send({"type": "http.response.body", "body": response.content})


def _listener(scope: Message) -> Listener:
    if scope["method"] != "GET":
        raise MethodNotAllowed("Open a stream with GET.")
    query = parse_qs(scope["query_string"].decode("latin-1"))
    ticket = Ticket.open(query.get("ticket", [""])[0])
    header = dict(scope["headers"]).get(b"last-event-id", b"").decode("latin-1")
    if not (last := header or query.get("last_event_id", [""])[0]):
        return Listener(ticket, None)
    # An id that is none of ours lies before every log, which makes it a `reset`.
    return Listener(ticket, mark_of(int(last)) if re.fullmatch(r"[0-9]{1,18}", last) else Mark(-1))


async def _stream(listener: Listener, receive: Receive, send: Send) -> None:
    hub.join(listener)
    watcher = asyncio.create_task(_close_when_over(listener, receive))
    try:
        chunk = await listener.take()
        if listener.refusal:
            raise listener.refusal
        await _start(send, 200, STREAMING)
        # A client that has gone, or has stopped reading, is simply dropped.
        with suppress(OSError, RuntimeError):
            while True:
                async with asyncio.timeout(SEND_SECONDS):
                    await send(
                        {"type": "http.response.body", "body": chunk, "more_body": bool(chunk)}
                    )
                if not chunk:
                    break
                chunk = await listener.take()
    finally:
        watcher.cancel()
        hub.leave(listener)


async def _close_when_over(listener: Listener, receive: Receive) -> None:
    with suppress(TimeoutError):
        async with asyncio.timeout(MAX_SECONDS):
            while (await receive())["type"] != "http.disconnect":
                pass
    listener.close()


async def _start(send: Send, status: int, headers: dict[str, str]) -> None:
    pairs = [(name.lower().encode(), value.encode()) for name, value in (CORS | headers).items()]
    await send({"type": "http.response.start", "status": status, "headers": pairs})
