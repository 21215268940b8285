"""AddReaction against its REST twin."""

import asyncio
import itertools
import time

from tests.benchmarks.report import compare
from tests.benchmarks.rig import CONNECTIONS, ROUNDS, SECONDS, USERS, Ours, message_id
from tests.support.processes import free_port

DATA, HEADERS, SETTINGS, PING, WINDOW = 0, 1, 4, 6, 8
END_STREAM, END_HEADERS, ACK = 1, 4, 1
FIXED = {
    ":method": "POST",
    ":scheme": "http",
    ":path": "/com.seed.documents.v3alpha.Reactions/AddReaction",
    ":authority": "bench",
    "content-type": "application/grpc",
    "te": "trailers",
}


def frame(kind, flags, stream, body=b""):
    return len(body).to_bytes(3) + bytes([kind, flags]) + stream.to_bytes(4) + body


def literal(text):
    size = len(text)
    return bytes([size] if size < 127 else [127, size - 127]) + text.encode()


async def client(port, calls, ends_at):
    """Just enough HTTP/2 to cost as little as wrk does. grpcio's client would take a core."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(SETTINGS, 0, 0))
    writer.write(frame(WINDOW, 0, 0, (2**30).to_bytes(4)))
    for stream in itertools.count(1, 2):
        if time.monotonic() > ends_at:
            return writer.close()
        token, message = next(calls)
        fields = FIXED | {"authorization": f"Bearer {token}"}
        head = b"".join(b"\0" + literal(name) + literal(value) for name, value in fields.items())
        body = b"\0\0\0\0\x2a\x1a\x24" + message.encode() + b"\x52\x02+1"
        writer.write(
            frame(HEADERS, END_HEADERS, stream, head) + frame(DATA, END_STREAM, stream, body)
        )
        while True:
            start = await reader.readexactly(9)
            rest, kind, flags = await reader.readexactly(int.from_bytes(start[:3])), *start[3:5]
            if kind in (SETTINGS, PING) and not flags & ACK:
                writer.write(frame(kind, ACK, 0, rest if kind == PING else b""))
            if kind == HEADERS and flags & END_STREAM:
                break
    return None


def native(ours, port):
    """Counted by the rows that it added."""
    base, tokens = ours.fresh_messages(10_000), ours.rig.tokens.read_text().split()
    calls = ((tokens[n % USERS], message_id(base + n * 7919 % 10_000)) for n in itertools.count())
    before, ends_at = ours.head(), time.monotonic() + SECONDS

    async def load():
        await asyncio.gather(*(client(port, calls, ends_at) for _ in range(CONNECTIONS)))

    asyncio.run(load())
    return (ours.head() - before) / SECONDS


def rpc(rig):
    port, rest, web, own = free_port(), [], [], []
    with Ours(rig) as ours, ours.running("--only", "web", "--grpc-port", str(port)):
        for _ in range(ROUNDS):
            rest.append(ours.write("add").rate)
            web.append(ours.write("grpc-web").rate)
            own.append(native(ours, port))
    compare("AddReaction/s over gRPC-Web, against REST", web, rest)
    compare("AddReaction/s over native gRPC, against REST", own, rest)
