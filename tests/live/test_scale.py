import json
import resource
import socket
import time
from contextlib import ExitStack
from urllib.parse import urlsplit

import psutil
import pytest

from reactions.emoji.catalogue import catalogue
from reactions.live.hub import RESET_SECONDS
from tests.support.api import ok
from tests.support.streams import Stream
from tests.support.waiting import eventually

STREAMS = 5000


def connect(url, receive_buffer=None):
    parts = urlsplit(url)
    client = socket.socket()
    if receive_buffer:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
    client.settimeout(60)
    client.connect((parts.hostname, parts.port))
    client.sendall(f"GET {parts.path}?{parts.query} HTTP/1.1\r\nHost: test\r\n\r\n".encode())
    return client


def read_until(client, marker):
    received = b""
    while marker not in received:
        more = client.recv(65536)
        assert more, received
        received += more


def stream_process(server, url):
    """The one process that holds connections on the streams' port."""
    port = urlsplit(url).port
    [found] = [
        process
        for process in server.processes[0].without_postgres()
        if any(c.laddr.port == port and c.raddr for c in process.net_connections())
    ]
    return found


@pytest.mark.slow
def test_5000_streams_need_few_connections_and_little_memory(server):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, STREAMS + 1000), hard))
    api = server.api
    session = api.session(visibility="public")
    urls = [
        ok(api.user(f"user-{n}").post(f"/sessions/{session}/stream"))["url"] for n in range(500)
    ]
    with ExitStack() as stack:
        clients = [stack.enter_context(connect(urls[n % len(urls)])) for n in range(STREAMS)]
        for client in clients:
            read_until(client, b"retry:")
        ok(api.user("alice").react(api.message(session), "like"))
        for client in clients:
            read_until(client, b'"likes":1')

        process = stream_process(server, urls[0])
        print(f"{STREAMS} streams: {process.memory_info().rss / 2**20:.0f} MB")
        assert process.memory_info().rss < 300 * 2**20
        with server.connect() as db:
            assert db.execute("SELECT sum(numbackends) FROM pg_stat_database").fetchone()[0] < 40
    eventually(lambda: process.num_fds() < 100)


@pytest.mark.slow
def test_a_client_that_stops_reading_is_dropped_and_others_go_on(server):
    api = server.api
    session = api.session(visibility="public")
    messages = [api.message(session) for _ in range(12)]
    with server.connect() as db:
        # Long names in many groups make each update about 250 KB.
        db.execute(
            """
            INSERT INTO chat_emoji_reactions (id, session_id, message_id, target, emoji, user_id)
            SELECT gen_random_uuid(), %s, m,
                   left(encode(sha256(('message/' || m || '/0/0/')::bytea), 'hex'), 32)::uuid,
                   e, rpad(n::text, 250, 'x')
            FROM unnest(%s::uuid[]) m, unnest(%s::text[]) e, generate_series(1, 10) n
            """,
            [session, messages, [entry.emoji for entry in catalogue().entries[:100]]],
        )
    alice = api.user("alice")
    with Stream.of(alice, f"/sessions/{session}") as healthy, connect(healthy.url, 2048) as stalled:
        read_until(stalled, b"retry:")
        for vote in ("like", "dislike") * 2:
            for message in messages:
                ok(alice.react(message, vote))
                assert healthy.next()["message_id"] == message

        process, port = stream_process(server, healthy.url), stalled.getsockname()[1]

        def is_dropped():
            open_ = [c for c in process.net_connections() if c.status == psutil.CONN_ESTABLISHED]
            return port not in [c.raddr.port for c in open_]

        eventually(is_dropped, timeout=90)
        ok(alice.react(messages[0], "like"))
        assert healthy.next()["likes"] == 1


@pytest.mark.slow
def test_resuming_streams_take_turns_beside_the_open_ones(server):
    api = server.api
    session, busy = api.session(visibility="public"), api.session()
    message, alice = api.message(session), api.user("alice")
    with Stream.of(alice, f"/sessions/{session}") as bystander, ExitStack() as stack:
        ok(alice.react(message, "like"))
        bystander.next()
        with server.connect() as db:
            db.execute(
                "SELECT chat_append_event('session.deleted', now(), NULL, %s) "
                "FROM generate_series(1, 20000)",
                [json.dumps({"session_id": busy})],
            )
        api.service.get("/metrics")
        url = f"{bystander.url}&last_event_id={int(bystander.last_id) - 1}"
        clients = [stack.enter_context(connect(url)) for _ in range(300)]
        # While the others wait for their turn, a new stream and an update go through.
        with Stream(bystander.url) as newcomer:
            ok(alice.react(api.message(session), "dislike"))
            assert bystander.next()["dislikes"] == newcomer.next()["dislikes"] == 1
        starts = [client.recv(12) for client in clients]
        assert set(starts) <= {b"HTTP/1.1 200", b"HTTP/1.1 503"}
        read_until(clients[starts.index(b"HTTP/1.1 200")], message.encode())


@pytest.mark.slow
def test_a_run_of_erasures_is_few_resets(server):
    api = server.api
    session = api.session(visibility="public")
    with Stream.of(api.user("alice"), f"/sessions/{session}") as stream:
        started = time.monotonic()
        for number in range(30):
            ok(api.service.delete(f"/users/unknown-{number}"))
        with server.connect() as db:
            newest = "SELECT max(position), bool_and(position IS NOT NULL) FROM chat_events"
            eventually(lambda: db.execute(newest).fetchone()[1])
            last = db.execute(newest).fetchone()[0]
        resets = 0
        while int(stream.last_id or 0) < last:
            assert stream.next() == "reset"
            resets += 1
        assert resets <= 1 + (time.monotonic() - started) / RESET_SECONDS
