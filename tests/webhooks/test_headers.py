from base64 import b64encode
from urllib.parse import quote_plus

import pytest
from standardwebhooks.webhooks import Webhook

from tests.support.api import bad_fields, ok
from tests.support.receiver import Receiver

SECRET = "Bearer sk-very-secret"


def test_headers_are_sent_and_shown_nowhere(server, register, receiver, like):
    receiver.behave = lambda request: request.answer(500, SECRET.encode())
    hook = register(receiver, headers={"Authorization": f"{SECRET}\n", "X-Team": "a"})
    hook.change(headers={"Authorization": "***", "X-Team": "b"})
    like("ann")
    attempts = hook.attempts(1)

    [sent] = receiver.requests
    assert (sent.headers["Authorization"], sent.headers["X-Team"]) == (SECRET, "b")
    Webhook(hook.secret).verify(sent.body, sent.headers)
    assert hook.read()["headers"] == ["Authorization", "X-Team"]
    with server.connect() as db:
        rows = db.execute("SELECT e::text FROM chat_webhook_endpoints e").fetchall()
    assert "very-secret" not in f"{hook.read()}{attempts}{rows}{server.processes[0].output}"


def test_headers_follow_to_another_path_but_not_to_another_host(server, register, receiver):
    hook = register(receiver, headers={"Authorization": SECRET})
    hook.change(url=f"{receiver.url}/v2")
    assert hook.read()["headers"] == ["Authorization"]
    with Receiver() as other:
        kept = {"url": other.url, "headers": {"Authorization": "***"}}
        assert bad_fields(server.api.service.put(hook.path, kept)) == ["headers"]
        hook.change(url=other.url)
        hook.post("test")
        other.wait_for(1)
    assert "Authorization" not in other.requests[0].headers
    assert hook.read()["headers"] == []


@pytest.mark.parametrize(
    "headers",
    [
        *({name: SECRET} for name in ("Webhook-Signature", "content_length", "Host", "a b", "")),
        *({"X-Key": SECRET + end} for end in ("\r\nHost: a", "é", "x" * 8000)),
        {"X-Key": SECRET, "x-key": SECRET},
        {f"X-{number}": SECRET for number in range(21)},
    ],
)
def test_a_bad_header_is_refused_without_its_value(api, headers):
    answer = api.service.put("/webhooks/a", {"url": "http://127.0.0.1:9/", "headers": headers})
    assert bad_fields(answer) == ["headers"]
    assert b"very-secret" not in answer.content
    assert api.service.get("/webhooks/a").status_code == 404


@pytest.mark.parametrize(
    ("password", "written"),
    [
        ("пароль€", quote_plus),
        ("пароль€", str),
        ("a/b#c?d%", quote_plus),
        ("p@ss:w", str),
        ("a/b#c? [", str),
    ],
)
def test_a_password_in_the_url_may_be_anything(register, receiver, password, written):
    hook = register(receiver, url=receiver.url.replace("//", f"//me:{written(password)}@"))
    hook.post("test")
    receiver.wait_for(1)
    expected = b64encode(f"me:{password}".encode()).decode()
    assert receiver.requests[0].headers["Authorization"] == f"Basic {expected}"
    assert hook.read()["url"] == receiver.url.replace("//", "//me:***@")


@pytest.mark.parametrize("batch_size", [1, 10])
def test_include_reads_the_message_as_it_is_when_sent(server, register, receiver, batch_size):
    api = server.api
    hook = register(receiver, include=["message"], enabled=False, batch_size=batch_size)
    kept, gone = api.message(metadata={"model": "é"}), api.message()
    for message in (kept, gone):
        ok(api.user("ann").react(message, "like"))
    ok(api.service.edit(kept, private_metadata={"trace_id": "t"}))
    ok(api.service.delete(f"/messages/{gone}"))
    hook.change(enabled=True)

    sent = {payload["message_id"]: payload for payload in receiver.wait_for(2)}
    assert sent[gone].pop("message") is None
    assert sent[kept].pop("message") == {
        "role": "assistant",
        "metadata": {"model": "é"},
        "private_metadata": {"trace_id": "t"},
    }
    assert api.events("message.reaction")[-2:] == [sent[kept], sent[gone]]
