import time
from unittest import mock

import pytest
import requests

from reactions.live.tickets import Ticket
from tests.support.api import Api, new_id, ok, refused
from tests.support.processes import JWT_SECRET, free_port, over_http
from tests.support.streams import Stream
from tests.support.waiting import eventually
from tests.webhooks.test_sleeping import ASLEEP


@pytest.fixture
def api(server):
    return server.api


def test_an_update_holds_absolute_counts_and_never_who_disliked(api, alice, bob, session, message):
    ok(alice.add("🎉", message_id=message))
    with Stream.of(alice, f"/sessions/{session}") as stream:
        ok(bob.react(message, "dislike", comment="A private word"))
        assert stream.next() == {
            "session_id": session,
            "message_id": message,
            **dict.fromkeys(["block_id", "start", "end"]),
            "likes": 0,
            "dislikes": 1,
            "emoji": [
                {"emoji": "🎉", "name": "tada", "count": 1, "users": ["alice"], "image_url": None}
            ],
        }
        assert "bob" not in stream.text
        ok(alice.add("👀", message_id=message, block_id="main", start=0, end=5))
        assert stream.next().items() >= {"start": 0, "end": 5, "dislikes": 0}.items()
        ok(alice.add("👀", session_id=session))
        assert stream.next()["message_id"] is None


def test_a_burst_is_merged_into_one_update_a_second(api, alice):
    session = api.session(visibility="public")
    message = api.message(session)
    with Stream.of(alice, f"/sessions/{session}") as stream:
        started = time.monotonic()
        ok(alice.react(message, "like"))
        assert stream.next()["likes"] == 1
        for number in range(30):
            ok(api.user(f"fan-{number}").react(message, "like"))
        later = stream.until(likes=31)
        assert len(later) <= time.monotonic() - started


def test_a_listener_hears_only_what_they_may_see_as_that_changes(api, alice, bob):
    space = api.space({"alice": "member", "bob": "member"})
    shared = api.session(space_id=space, visibility="space")
    private = api.session(space_id=space, members=["bob"])
    secret, hidden = api.message(private), api.message(shared)
    ok(api.service.put(f"/messages/{hidden}/hidden"))

    def heard_of(action):
        """Through a marker, after which nothing earlier can still be on its way."""
        action()
        marker = api.message(shared)
        time.sleep(1.1)
        ok(bob.react(marker, "like"))
        return [update["message_id"] for update in stream.until(message_id=marker)[:-1]]

    with (
        Stream.of(alice, f"/spaces/{space}") as stream,
        Stream.of(api.service, f"/spaces/{space}") as all_,
    ):
        assert heard_of(lambda: (bob.react(secret, "like"), bob.react(api.message(), "like"))) == []
        assert all_.next()["message_id"] == secret
        ok(api.service.put(f"/sessions/{private}", {"visibility": "space"}))
        assert heard_of(lambda: bob.react(secret, "dislike")) == [secret]
        ok(api.service.put(f"/sessions/{private}", {"visibility": "private"}))
        assert heard_of(lambda: bob.react(secret, "none")) == []


def test_a_change_on_a_hidden_message_reaches_services_alone(server, api, alice, session, message):
    with (
        Stream.of(alice, f"/sessions/{session}") as hers,
        Stream.of(api.service, f"/sessions/{session}") as its,
    ):
        ok(api.service.put(f"/messages/{message}/hidden"))
        with server.connect() as db:
            db.execute(
                "SELECT chat_react(%s, 'x', NULL, 'like', NULL, NULL, NULL, NULL)", [message]
            )
        assert its.next()["message_id"] == message
        ok(alice.add("👀", session_id=session))
        assert hers.next()["message_id"] is None


@pytest.mark.parametrize("kind", ["sessions", "spaces"])
def test_a_removed_member_hears_no_more_and_their_ticket_is_dead(api, alice, bob, kind):
    space = api.space({"alice": "member"})
    session = api.session(space_id=space, members=["alice", "bob"])
    message = api.message(session)
    path = f"/{kind}/{session if kind == 'sessions' else space}"
    with Stream.of(alice, path) as stream:
        ok(api.service.delete(f"{path}/members/alice"))
        ok(bob.react(message, "like"))
        assert stream.next() is None
    refused(requests.get(stream.url), 404)
    refused(alice.post(f"{path}/stream"), 404)


def test_revoking_a_key_closes_its_streams(server, api, session):
    reader = api.bearer(server.output_of("create-key", "short-lived", "--read-only"))
    with Stream.of(reader, f"/sessions/{session}") as stream, server.connect() as db:
        db.execute("UPDATE chat_service_keys SET revoked_at = now() WHERE name = 'short-lived'")
        assert stream.next() is None


def test_a_ticket_opens_its_stream_and_nothing_else_and_is_not_logged(server, api, alice, session):
    with Stream.of(alice, f"/sessions/{session}") as stream:
        base, ticket = stream.url.split("?ticket=")
    refused(api.bearer(ticket).get(f"/sessions/{session}"), 401)
    for forged in (ticket[:-2], api.token("alice"), ""):
        refused(requests.get(f"{base}?ticket={forged}"), 401)
    assert ticket[:-2] not in server.processes[0].output
    refused(alice.post("/stream", {"session_ids": [session, new_id()]}), 404)


def test_a_ticket_expires(server, alice, session, settings):
    settings.SECRET_KEY = (server.folder / "data/secrets/secret_key").read_text()
    base = ok(alice.post(f"/sessions/{session}/stream"))["url"].partition("?")[0]
    for age, status in [(240, 200), (301, 401)]:
        with mock.patch("django.core.signing.time") as clock:
            clock.time.return_value = time.time() - age
            sealed = Ticket((("session", session),), "alice", None, "").seal()
        with requests.get(f"{base}?ticket={sealed}", stream=True) as response:
            assert response.status_code == status


def test_resuming_on_another_process_misses_nothing(server, api, alice, bob, session, message):
    port = free_port()
    server.start("serve", "--port", str(port)).wait_for("Ready on")
    elsewhere = Api(over_http(f"http://127.0.0.1:{port}"), api.key, JWT_SECRET)
    second, third = api.message(session), api.message(session)
    with Stream.of(alice, f"/sessions/{session}") as stream:
        ok(elsewhere.user("alice").react(message, "like"))
        assert stream.next()["likes"] == 1
        # Held back for merging, while a later change overtakes it.
        ok(bob.react(message, "like"))
        ok(bob.react(second, "like"))
        heard = stream.until(message_id=second)
    ok(bob.react(third, "dislike"))

    with Stream.of(
        elsewhere.user("alice"), f"/sessions/{session}", last_id=stream.last_id
    ) as resumed:
        heard += resumed.until(message_id=third)
    counts = {update["message_id"]: (update["likes"], update["dislikes"]) for update in heard}
    assert counts == {message: (2, 0), second: (1, 0), third: (0, 1)}


def test_reset_says_when_counts_must_be_read_again(server, api, alice, session, message):
    path = f"/sessions/{session}"
    for last_id in ("nonsense", "999999999"):
        with Stream.of(alice, path, last_id=last_id) as stream:
            assert stream.next() == "reset"
    with Stream.of(alice, path) as stream:
        ok(api.service.delete("/users/anyone"))
        assert stream.next() == "reset"
    ok(alice.react(message, "like"))
    api.events()
    with server.connect() as db:
        db.execute("UPDATE chat_event_log SET pruned_through = head")
    with Stream.of(alice, path, last_id=stream.last_id) as stream:
        assert stream.next() == "reset"


@pytest.mark.slow
def test_a_stream_beats_and_outlasts_a_database_restart(server, alice, session, message):
    with Stream.of(alice, f"/sessions/{session}") as stream:
        server.postgres.stop()
        eventually(lambda: alice.react(message, "like").status_code == 200)
        assert stream.next()["likes"] == 1
        # It moves the position on past what happens elsewhere.
        ok(alice.react(server.api.message(), "like"))
        assert eventually(lambda: f": heartbeat\nid: {int(stream.last_id) + 1}\n" in stream.text)


@pytest.mark.slow
def test_a_process_with_only_quiet_streams_sleeps_until_a_write(installation):
    def is_asleep():
        return db.execute(ASLEEP).rowcount

    installation.env["CHAT_ENGINE_STREAM_PORT"] = port = str(free_port())
    installation.serve("--only", "web")
    installation.serve("--only", "streams", "--stream-port", port)
    api = installation.api
    message = api.message(session := api.session(visibility="public"))
    with installation.connect() as db:
        with Stream.of(api.user("ann"), f"/sessions/{session}") as stream:
            for likes in (1, 2):
                eventually(is_asleep)
                ok(api.user(new_id()).react(message, "like"))
                assert stream.next()["likes"] == likes
            eventually(is_asleep)
        eventually(lambda: not is_asleep())
