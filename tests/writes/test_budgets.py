"""No caller and no kind of work takes a whole process."""

import json
import select
import socket
from contextlib import ExitStack
from http.client import HTTPResponse

import pytest
import requests
from django.db import transaction

from chat_engine.api import paging
from reactions.emoji import selectors
from tests.support.api import ok
from tests.support.processes import Installation
from tests.support.waiting import eventually

LONG = "SELECT to_jsonb(string_agg(md5(n::text), '')) FROM generate_series(1, 6250) n"


@pytest.fixture(scope="module")
def one_process(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("budgets")) as installation:
        installation.serve("--workers=1", "--only=web")
        yield installation


def send(server, stack, head):
    client = stack.enter_context(socket.socket())
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    client.settimeout(60)
    client.connect(("127.0.0.1", server.port))
    client.sendall(head.encode())
    return client


def answer_to(client):
    response = HTTPResponse(client)
    response.begin()
    return response


def test_exports_that_are_read_slowly_get_two_threads(one_process):
    api = one_process.api
    message = api.message(content="x" * 200_000)
    with one_process.connect() as db, ExitStack() as stack:
        db.execute(
            "INSERT INTO message_reactions SELECT %s, n, 'like' FROM generate_series(1, 2000) n",
            [message],
        )
        head = "GET /export?format=jsonl HTTP/1.1\r\nHost: a\r\n"
        head += f"Authorization: Bearer {api.key}\r\n\r\n"
        clients = [send(one_process, stack, head) for _ in range(16)]
        answers = [stack.enter_context(answer_to(client)) for client in clients]
        assert sorted(answer.status for answer in answers) == [200] * 2 + [503] * 14
        assert all(answer.headers["Retry-After"] for answer in answers if answer.status == 503)
        ok(api.user("alice").react(message, "like"))
    eventually(lambda: api.service.get("/export?format=pairs").status_code == 200)


@pytest.fixture(scope="module")
def staff_cookie(one_process):
    login = {"username": "staff", "password": "a long password"}
    command = ["createsuperuser", "--noinput", "--username=staff", "--email=a@example.com"]
    assert not one_process.run(*command, DJANGO_SUPERUSER_PASSWORD=login["password"]).returncode
    with requests.Session() as browser:
        token = browser.get(url := f"{one_process.url}/admin/login/").cookies["csrftoken"]
        browser.post(url, login | {"csrfmiddlewaretoken": token}, allow_redirects=False)
        return f"Cookie: sessionid={browser.cookies['sessionid']}"


@pytest.mark.parametrize(
    ("path", "table"),
    [("/admin/", "chat_tallies"), ("/admin/chat_emoji/emojireaction/", "chat_emoji_reactions")],
)
def test_slow_admin_pages_leave_threads_for_likes(one_process, staff_cookie, path, table):
    api, message = one_process.api, one_process.api.message()
    with ExitStack() as stack:
        with one_process.connect() as db, db.transaction():
            db.execute(f"LOCK {table}")
            head = f"GET {path} HTTP/1.1\r\nHost: a\r\n{staff_cookie}\r\n\r\n"
            clients = [send(one_process, stack, head) for _ in range(16)]
            eventually(lambda: len(select.select(clients, [], [], 0)[0]) == 13)
            ok(api.user("alice").react(message, "like"))
        assert sorted(answer_to(client).status for client in clients) == [200] * 3 + [503] * 13


@pytest.mark.parametrize("path", ["/messages/{}/reaction", "/admin/login/"])
def test_bodies_that_do_not_come_get_408(one_process, path):
    api, message = one_process.api, one_process.api.message()
    head = (
        f"POST {path.format(message)} HTTP/1.1\r\nHost: a\r\nContent-Length: 25\r\n"
        f"Content-Type: application/json\r\nAuthorization: Bearer {api.token('bob')}\r\n\r\n"
        '{"reaction_type":'
    )
    with ExitStack() as stack:
        clients = [send(one_process, stack, head) for _ in range(30)]
        eventually(lambda: len(select.select(clients, [], [], 0)[0]) >= 28)
        ok(api.user("alice").react(message, "like"))
        answered = select.select(clients, [], [], 0)[0]
        for client in answered:
            head, _, body = client.makefile("rb").read().partition(b"\r\n\r\n")
            assert (head[9:12], json.loads(body)["code"]) == (b"408", "REQUEST_TIMEOUT")
        for client in set(clients) - set(answered):
            client.sendall(b' "like"}')
            assert answer_to(client).status in (200, 403, 408)
    assert "HangUp" not in one_process.processes[0].output


def test_a_body_in_a_seat_may_be_late_but_not_for_ever(one_process):
    head = "POST /admin/login/ HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\n\r\n"
    with ExitStack() as stack:
        late, never = (send(one_process, stack, head) for _ in range(2))
        assert select.select([late, never], [], [], 1)[0] == []
        late.sendall(b"x")
        assert (answer_to(late).status, answer_to(never).status) == (403, 408)


def test_a_page_of_long_messages_ends_at_its_bytes(api, alice, session):
    messages = [api.message(session, content="x" * 200_000) for _ in range(45)]
    first = alice.get(f"/sessions/{session}/messages?limit=400")
    assert len(first.content) < paging.PAGE_BYTES + 250_000
    assert first.json()["next"]
    listed = alice.all(f"/sessions/{session}/messages?limit=400")
    assert [message["message_id"] for message in listed] == messages


def test_pages_of_events_and_highlights_end_early_and_skip_nothing(
    api, alice, message, monkeypatch
):
    for end in range(1, 6):
        for emoji in "👍🎉":
            ok(alice.add(emoji, message_id=message, block_id="main", start=0, end=end))
    paths = ["/events?limit=100", f"/messages/{message}/highlights?limit=100"]
    whole = [api.service.read(path)["results"] for path in paths]
    monkeypatch.setattr("chat_engine.events.views.PAGE_BYTES", 600)
    monkeypatch.setattr(selectors, "HIGHLIGHT_GROUPS", 3)
    assert [len(api.service.read(path)["results"]) for path in paths] == [2, 2]
    assert [api.service.all(path) for path in paths] == whole


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_an_export_sorts_no_long_text(api, message, sql, format):
    sql(f"UPDATE messages SET content = ({LONG})")
    sql(
        "INSERT INTO message_reactions SELECT %s, n, 'like' FROM generate_series(1, 100) n", message
    )
    with transaction.atomic():
        sql("SET LOCAL temp_file_limit = 0")
        assert api.service.get(f"/export?format={format}").getvalue().count(b"\n") >= 100
