"""Through a real egress proxy on loopback."""

import pytest

from chat_engine.outbound import client
from tests.support.processes import Process, free_port, listens, program
from tests.support.receiver import Receiver
from tests.support.tls import self_signed
from tests.webhooks.test_client import post


@pytest.fixture
def proxy(tmp_path, settings):
    port = free_port()
    (config := tmp_path / "proxy.conf").write_text(
        f"Listen 127.0.0.1\nPort {port}\nBasicAuth engine hunter2\nLogLevel Connect\nTimeout 60\n"
    )
    process = Process([program("tinyproxy"), "-d", "-c", config]).wait_until(lambda: listens(port))
    settings.CHAT_ENGINE_OUTBOUND_PROXY = f"http://engine:hunter2@127.0.0.1:{port}"
    settings.CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS = "127.0.0.1"
    yield process
    process.kill()


def test_plain_and_secure_requests_go_through_it(proxy, receiver, tmp_path, monkeypatch):
    with Receiver(self_signed(certificate := tmp_path / "own.pem")) as secure:
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert post(receiver.url).status == post(secure.url).status == 200
        proxy.wait_for(f"POST {receiver.url}").wait_for(f"CONNECT 127.0.0.1:{secure.server_port}")
    assert "Proxy-Authorization" not in receiver.requests[0].headers | secure.requests[0].headers


def test_the_guard_judges_the_receiver_and_not_the_proxy(proxy, receiver, settings):
    settings.CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS = "127.0.0.2"
    with pytest.raises(client.Failure, match="not a public address"):
        post(receiver.url)
    assert receiver.requests == []


def test_the_deadline_holds_and_a_missing_proxy_is_named(proxy, receiver, monkeypatch):
    monkeypatch.setattr(client, "DEADLINE", 0.5)
    receiver.behave = lambda request: request.hang()
    with pytest.raises(client.Failure, match="Timed out"):
        post(receiver.url)
    proxy.kill()
    with pytest.raises(client.Failure, match="The proxy is away") as failure:
        post(receiver.url)
    assert "hunter2" not in str(failure.value)
