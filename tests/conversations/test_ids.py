"""Any id goes in through every door, and comes back as it was given."""

import csv
import io
import json
from html import escape
from urllib.parse import quote, urlencode
from uuid import UUID, uuid5

import libipld
import pytest
from django.db import transaction
from django.template import Context, Template
from hypothesis import HealthCheck, assume, example, given, settings
from hypothesis import strategies as st

from chat_engine.ids import NAMESPACE, UUID_PATTERN
from reactions import api as reactions
from reactions.signed.envelope import from_base64
from tests.support.api import bad_fields, ok, refused
from tests.support.signing import Signer, statuses
from tests.support.streams import Stream

PIECES = ["/", "%2F", "?", "#", "+", " ", "\n", ".", "members", "reactions", "keys", "é", "😀", "A"]
ANY_TEXT = st.text(
    st.characters(min_codepoint=1, exclude_categories=["Cs"]), min_size=1, max_size=40
)
TEXTS = ANY_TEXT | st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join)
AT_URI = "at://did:plc:abc/app.bsky.feed.post/3k"
each_in_turn = settings(
    max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture]
)


def in_path(given):
    return quote(str(given), safe="")


def register(service, space, session, message, **more):
    """Says whether all were taken."""
    space_put = service.put(f"/spaces/{in_path(space)}/", more)
    body = {
        "sessions": [{"session_id": session, "space_id": space, "visibility": "public"}],
        "messages": [
            {"message_id": message, "session_id": session, "role": "assistant", "content": "Hi"}
            | {"parent_message_id": f"before {message}"[:255]}
        ],
    }
    if space_put.status_code == 400 or ok(space_put)["space_id"] != str(space):
        return False
    response = service.post("/messages", body)
    assert response.status_code in (201, 400), response.content
    return response.status_code == 201


@each_in_turn
@given(TEXTS, TEXTS, TEXTS)
@example(7, 42, 42)
@example("😀" * 255, "😀" * 255, "😀" * 255)
@example("T01/C02", "/docs/intro", AT_URI)
@example("MSG-aB3", "msg-ab3", "64b7f0c2e1d3a4b5c6d7e8f9")
@pytest.mark.slow
def test_each_door_takes_any_id_and_gives_it_back(api, alice, staff, space, session, message):
    with transaction.atomic():
        assume(not any(UUID_PATTERN.fullmatch(str(each)) for each in (space, session, message)))
        if register(api.service, space, session, message, signed=True):
            through_each_door(api, alice, staff, space, session, message)
        else:
            assert any("/" in each or each in ".." for each in (space, session, message))
        transaction.set_rollback(True)


def through_each_door(api, alice, staff, *given):
    space, session, message = map(str, given)
    service, path = api.service, f"/messages/{in_path(message)}"
    both = {"session_id": session, "message_id": message}

    assert ok(alice.post(f"{path}/reaction", {"reaction_type": "like"}))["message_id"] == message
    passage = {"message_id": given[2], "block_id": "main", "start": 0, "end": 1}
    assert ok(alice.add("👍", **passage)).items() >= both.items()
    stored = alice.read(path)
    assert stored.items() >= (both | {"parent_message_id": f"before {message}"[:255]}).items()
    assert alice.all(f"/sessions/{in_path(session)}/messages") == [stored]
    assert alice.read(f"/sessions/{in_path(session)}")["space_id"] == space
    assert alice.read(f"{path}/reactions")["likes"] == 1
    [full] = alice.read(f"/reactions?{urlencode({'message_id': message})}&detail=full")["results"]
    for row in (full, *full["highlights"], *service.all("/users/alice/reactions")):
        assert row.items() >= both.items()
    assert ok(service.put("/webhooks/one", {"url": "http://a.example", "space_id": given[0]}))
    assert service.read("/webhooks/one")["space_id"] == space

    scope = urlencode({"space_id": space, "session_id": session})
    for group_by, key in (("space", space), ("session", session)):
        assert [row["key"] for row in service.all(f"/stats?group_by={group_by}")] == [key]
    exported = json.loads(service.get(f"/export?format=jsonl&{scope}").getvalue())
    assert exported.items() >= (both | {"space_id": space}).items()
    text = service.get("/export?format=csv").getvalue().decode("utf-8-sig")
    assert next(csv.DictReader(io.StringIO(text, newline="")))["message_id"] in (
        message,
        f"'{message}",
    )

    [record] = service.all(f"/spaces/{in_path(space)}/records")
    signed = libipld.decode_dag_cbor(from_base64(record["data"]))
    assert (signed["space"], signed["target"]) == (space, passage | both)
    theirs = Signer("stranger", space, session).add("🎉", message, content="Hi")
    assert statuses(service, in_path(space), theirs) == ["stored"]

    found = staff.get("/admin/chat_conversations/message/", {"q": message}).context["cl"]
    page = staff.get(f"/admin/chat_conversations/message/{found.result_list[0].pk}/change/")
    assert escape(message) in page.text
    tag = Template("{% load chat_reactions %}{% chat_reactions id %}").render(
        Context({"id": given[2]})
    )
    assert f'message-id="{escape(message)}"' in tag

    counts = reactions.get_counts([given[2]])
    assert list(counts) == [message]
    assert counts[given[2]] == counts.get(uuid5(NAMESPACE, message))

    ok(service.delete(path))
    ok(service.delete(f"/sessions/{in_path(session)}"))
    *about_message, session_deleted = api.events()
    assert len(about_message) == 4
    assert all(event.items() >= both.items() for event in about_message)
    assert session_deleted["session_id"] == session


@pytest.mark.parametrize(
    ("given", "reason"),
    [("a/reaction", "/messages/{message_id}/reaction"), ("..", "drop"), ("a/", "final slash")],
)
def test_an_id_that_no_path_could_name_is_refused_with_the_reason(api, session, given, reason):
    draft = {"message_id": given, "session_id": session, "role": "user"}
    response = api.service.post("/messages", {"messages": [draft]})
    assert bad_fields(response) == ["messages[0].message_id"]
    assert reason in refused(response, 400)
    assert bad_fields(api.service.put("/sessions/a/members")) == ["session_id"]


def test_a_like_by_any_id_is_one_round_trip(api, alice, django_assert_num_queries):
    # The last is how a host had to make its ids fit release 1.0.0.
    for message in ("msg-aB3xY9", AT_URI, str(uuid5(NAMESPACE, "their own"))):
        assert register(api.service, "space", "session", message)
        with django_assert_num_queries(1):
            assert ok(alice.react(in_path(message), "like"))["message_id"] == message


def test_counts_are_found_by_any_form_of_a_uuid(message):
    counts = reactions.get_counts([message.upper()])
    assert list(counts) == [UUID(message)]
    assert message in counts
    assert "other" not in counts
    assert counts.get(None) is None


def test_a_real_server_passes_them_on_to_streams_and_webhooks(server, receiver):
    api, session = server.api, "équipe/général?#"
    assert register(api.service, "T01", session, AT_URI)
    ok(api.service.put("/webhooks/one", {"url": receiver.url, "space_id": "T01"}))
    with Stream.of(api.user("alice"), f"/sessions/{in_path(session)}") as stream:
        ok(api.user("alice").react(in_path(AT_URI), "like"))
        for heard in (stream.next(), *receiver.wait_for(1)):
            assert (heard["session_id"], heard["message_id"]) == (session, AT_URI)


def test_a_user_id_that_is_not_ascii_is_sent_encoded(server):
    api, message = server.api, server.api.message()
    ok(api.user("josé").react(message, "like"))
    path = f"/messages/{message}/reactions"
    encoded = api.service.get(path, headers={"X-User-Id-Encoded": "jos%C3%A9"})
    assert ok(encoded)["my_reaction"] == "like"
    for headers in (
        {"X-User-Id": "josé".encode()},
        {"X-User-Id-Encoded": "jos%E9"},
        {"X-User-Id-Encoded": "a", "X-User-Id": "b"},
    ):
        assert "X-User-Id-Encoded" in refused(api.service.get(path, headers=headers), 400)


@each_in_turn
@given(TEXTS)
@example("a/")
@example("a/reactions")
@example("a/keys")
@example("a/keys/did:key:z6Mk")
def test_any_user_can_be_read_and_erased(api, user):
    assume(user != "a")
    with transaction.atomic():
        message = api.message()
        for each in (user, "a"):
            ok(api.user(each).react(message, "like"))
        assert len(api.service.all(f"/users/{in_path(user)}/reactions")) == 1
        for _ in range(2):
            ok(api.service.delete(f"/users/{in_path(user)}"))
        assert [row["user_id"] for row in api.service.all(f"/messages/{message}/feedback")] == ["a"]
        transaction.set_rollback(True)
