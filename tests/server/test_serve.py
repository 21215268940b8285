import re
import signal
import socket
import subprocess

import pytest
import requests
from standardwebhooks import Webhook

from tests.support.api import new_id, ok, refused
from tests.support.processes import Installation, free_port, is_alive, listens
from tests.support.waiting import eventually


def test_a_like_travels_from_post_to_signed_webhook(server, receiver):
    api = server.api
    secret = ok(api.service.put("/webhooks/analytics", {"url": receiver.url}))["secret"]
    session = api.session(members=["alice"])
    message = api.message(session)

    ok(api.bearer(server.output_of("token", "alice")).react(message, "like"))

    receiver.wait_for(1)
    [request] = receiver.requests
    payload = Webhook(secret).verify(request.body, request.headers)
    assert payload.pop("timestamp")
    assert payload == {
        "event": "message.reaction",
        "session_id": session,
        "message_id": message,
        "user_id": "alice",
        "reaction_type": "like",
        "previous_reaction_type": None,
    }


def test_listen_verifies_what_arrives(server):
    port = free_port()
    url = f"http://127.0.0.1:{port}/"
    secret = ok(server.api.service.put("/webhooks/listen", {"url": url}))["secret"]
    listener = server.start("listen", "--port", str(port), "--secret", secret).wait_for("Listening")
    ok(server.api.user("alice").react(server.api.message(), "dislike"))
    assert re.search(r'^verified .*"dislike"', listener.wait_for("dislike").output, re.MULTILINE)
    assert requests.post(url, json={}).status_code == 401


def test_a_chunked_body_is_read_and_limited(server):
    path = f"/messages/{server.api.message()}/reaction"
    alice = server.api.user("alice")
    ok(alice.post(path, data=iter([b'{"reaction_type":', b' "like"}'])))
    refused(alice.post(path, data=iter([b" " * 1024] * 65)), 413, "TOO_LARGE")


def test_the_docs_page_renders_from_this_server_alone(server, browser):
    page = browser.new_page()
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(f"{server.url}/docs")
    page.get_by_text("Like, dislike or un-react a message").wait_for()
    assert all(url.startswith((server.url, "data:")) for url in fetched)


def log_in(url, username, password):
    visit = requests.Session()
    visit.get(f"{url}/admin/login/")
    form = {"username": username, "password": password, "next": "/admin/"}
    form["csrfmiddlewaretoken"] = visit.cookies["csrftoken"]
    return visit.post(f"{url}/admin/login/", form).url == f"{url}/admin/"


@pytest.mark.slow
def test_the_demo_prints_a_login_and_a_line_that_works_until_it_is_off(installation):
    del installation.env["CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS"]
    for _ in range(2):
        serve = installation.serve("--demo").wait_for("curl ")
        login = re.search(r"login: (\S+) +password: (\S+)\)", serve.output).groups()
        assert log_in(installation.url, *login)
        line = re.search(r"^curl .*", serve.output, re.MULTILINE)[0]
        subprocess.run(line, shell=True, check=True, capture_output=True)
        assert '"reaction_type": "like"' in serve.wait_for("verified ").output
        serve.stop()

    assert "password" not in installation.serve().output
    assert not log_in(installation.url, *login)
    assert installation.api.service.all("/webhooks") == []
    refused(installation.api.nobody.get("/demo"), 404)


@pytest.mark.slow
def test_a_signal_stops_every_process_and_data_survives(tmp_path):
    deep = tmp_path / ("a long name, with spaces " * 5) / "é"
    deep.mkdir(parents=True)
    with Installation(deep) as installation:
        api, message = installation.api, new_id()
        for likes, number in enumerate([signal.SIGINT, signal.SIGTERM]):
            serve = installation.serve()
            message = message if likes else api.message()
            assert api.service.counts(message) == (likes, 0)
            ok(api.user("alice").react(message, "like"))
            family = serve.family()
            assert serve.stop(number) == 0
            assert [process for process in family if is_alive(process)] == []
            assert "Traceback" not in serve.output


@pytest.mark.parametrize("whole_family", [False, True])
@pytest.mark.slow
def test_it_starts_again_after_kill_9(installation, whole_family):
    serve = installation.serve()
    message = installation.api.message()
    ok(installation.api.user("alice").react(message, "like"))
    serve.kill() if whole_family else serve.stop(signal.SIGKILL)
    eventually(lambda: not listens(installation.port))

    serve = installation.serve()
    assert installation.api.service.counts(message) == (1, 0)
    serve.stop()
    assert installation.postgres.process() is None


@pytest.mark.slow
def test_sigterm_during_the_first_start_leaves_no_database_behind(installation):
    serve = installation.start("serve", "--port", str(installation.port))
    eventually(installation.postgres.process, timeout=90)
    serve.stop()
    assert installation.postgres.process() is None


def test_other_users_of_the_machine_cannot_get_in(server):
    assert {path.stat().st_mode & 0o077 for path in (server.folder / "data").iterdir()} == {0}
    assert server.postgres.socket_dir.parent.stat().st_mode & 0o077 == 0
    assert server.postgres.process().net_connections("inet") == []


def one_line(done):
    assert done.returncode != 0
    [line] = (done.stdout + done.stderr).splitlines()
    return line


def test_a_taken_port_is_one_clear_line(installation):
    with socket.create_server(("127.0.0.1", 0), reuse_port=True) as taken:
        port = str(taken.getsockname()[1])
        assert f"port {port}: Address already" in one_line(
            installation.run("serve", "--port", port)
        )


def test_the_demo_refuses_a_public_address(installation):
    assert "refuses" in one_line(installation.run("serve", "--demo", "--host", "0.0.0.0"))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CHAT_ENGINE_REACTION_RATE", "fast"),
        ("CHAT_ENGINE_EVENT_RETENTION_DAYS", "-1"),
        ("CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS", "intranet"),
        ("CHAT_ENGINE_CORS_ORIGINS", "example.com"),
        ("CHAT_ENGINE_JWKS_URL", "keys.json"),
        ("CHAT_ENGINE_DATA_DIR", "/dev/null/data"),
        ("DATABASE_URL", "mysql://user:hunter2@127.0.0.1/chat"),
        ("DATABASE_URL", "postgres://user:hunter2@127.0.0.1:{closed}/chat"),
        ("CELERY_BROKER_URL", "sentinel://:hunter2@127.0.0.1:{closed}"),
        ("CHAT_ENGINE_PATH_PREFIX", "https://example.com/reactions"),
        ("CHAT_ENGINE_OUTBOUND_PROXY", "socks5://user:hunter2@127.0.0.1"),
        ("CHAT_ENGINE_DATABASE", "other"),
        ("CELERY_BROKER_URL", "pigeon://user:hunter2@127.0.0.1"),
    ],
)
def test_a_bad_setting_is_one_line_that_names_it(installation, name, value):
    setting = {name: value.format(closed=free_port())}
    line = one_line(installation.run("serve", "--port", str(installation.port), **setting))
    assert name in line
    assert "hunter2" not in line


@pytest.mark.slow
def test_a_data_folder_that_its_group_may_write_to_is_tightened(installation):
    installation.output_of("migrate")
    subprocess.run(["chmod", "-R", "g+rwXs", installation.folder / "data"], check=True)
    installation.output_of("create-key", "again")
    assert {path.stat().st_mode & 0o077 for path in (installation.folder / "data").iterdir()} == {0}
