"""A request reaches neither another route nor another id's row."""

from uuid import uuid5

import pytest

from chat_engine.errors import Conflict, MessageNotFound
from chat_engine.ids import NAMESPACE
from reactions import api as reactions
from tests.conversations.test_ids import in_path, register
from tests.support.api import bad_fields, ok, refused


def key_of(given):
    return str(uuid5(NAMESPACE, given))


@pytest.fixture
def state(api):
    """All that a request could have changed about the space T, the session S and the message M."""
    assert register(api.service, "T", "S", "M")
    paths = ["/spaces/T", "/sessions/S", "/messages/M", "/messages/M/reactions", "/feedback"]
    return lambda: [api.service.read(path) for path in paths] + api.events()


@pytest.mark.parametrize(
    ("kind", "given", "body"),
    [
        ("session", "S/members/mallory", {"members": ["mallory"]}),
        ("session", "S/members/mallory", {"title": 5}),
        ("message", "M/hidden", {"session_id": "S", "role": "user"}),
        ("message", "M/hidden", {"content": "x" * 100_000}),
    ],
    ids=range(4),
)
def test_a_body_shows_that_a_longer_id_was_meant(api, state, kind, given, body):
    before = state()

    assert bad_fields(api.service.put(f"/{kind}s/{in_path(given)}", body)) == [f"{kind}_id"]
    assert state() == before


def test_any_other_body_is_still_ignored(api, state):
    ok(api.service.put("/sessions/S/members/bob", {"role": "member", "user_id": "bob"}))
    ok(api.service.put("/sessions/S/members/eve", data=b"none"))
    ok(api.service.put("/messages/M/hidden", {"hidden": True}))

    assert (state()[1]["members"], state()[2]["hidden"]) == (["bob", "eve"], True)


def requests_about(space, session, message):
    """Each with the status that it must get if these are other ids with the same keys."""
    draft = {"message_id": "new", "session_id": session, "role": "user"}
    return [
        (409, "PUT", f"/spaces/{space}", {"name": "Mine"}),
        (409, "PUT", f"/sessions/{session}", {"members": ["mallory"]}),
        (409, "POST", "/messages", {"sessions": [{"session_id": session}], "messages": []}),
        (409, "PUT", f"/messages/{message}", {"session_id": "other", "role": "user"}),
        (404, "POST", "/messages", {"messages": [draft]}),
        (404, "PUT", "/sessions/new", {"space_id": space}),
        *(
            (404, method, path, None)
            for methods, path in [
                ("GET", f"/spaces/{space}"),
                ("PUT DELETE", f"/spaces/{space}/members/mallory"),
                ("GET", f"/spaces/{space}/emoji"),
                ("GET", f"/spaces/{space}/activity"),
                ("GET", f"/spaces/{space}/records"),
                ("GET", f"/spaces/{space}/peers"),
                ("POST", f"/spaces/{space}/stream"),
                ("GET DELETE", f"/sessions/{session}"),
                ("GET", f"/sessions/{session}/messages"),
                ("PUT DELETE", f"/sessions/{session}/members/mallory"),
                ("POST", f"/sessions/{session}/stream"),
                ("GET PATCH DELETE", f"/messages/{message}"),
                ("PUT DELETE", f"/messages/{message}/hidden"),
                ("PUT", f"/messages/{message}/review"),
                ("GET", f"/messages/{message}/reactions"),
                ("GET", f"/messages/{message}/feedback"),
                ("GET", f"/messages/{message}/highlights"),
                ("GET", f"/emoji-reactions?message_id={message}"),
            ]
            for method in methods.split()
        ),
        (404, "POST", "/stream", {"session_ids": [session]}),
    ]


@pytest.mark.parametrize("keys_came_first", [False, True])
def test_an_id_and_its_key_are_two_ids(api, alice, keys_came_first):
    own, others = sorted([["T", "S", "M"], [*map(key_of, "TSM")]], reverse=not keys_came_first)
    assert register(api.service, *own)
    ok(api.service.put("/sessions/other"))
    ok(alice.react(own[2], "like"))
    _, session, message = others
    paths = [f"/spaces/{own[0]}", f"/sessions/{own[1]}", f"/messages/{own[2]}"]
    before = [api.service.read(path) for path in paths]

    for status, *request in requests_about(*others):
        assert api.service.request(*request).status_code == status, request
    refused(alice.react(message, "dislike"), 404)
    for target in ({"message_id": message}, {"session_id": session}):
        refused(alice.add("👍", **target), 404)
    both = alice.read(f"/reactions?message_id={message}&message_id={own[2]}")["results"]
    with pytest.raises(MessageNotFound):
        reactions.delete_message(message)
    with pytest.raises(Conflict):
        reactions.register_session(session)

    assert [(row["message_id"], row["likes"]) for row in both] == [(own[2], 1)]
    assert [api.service.read(path) for path in paths] == before
    assert len(api.events()) == 1
