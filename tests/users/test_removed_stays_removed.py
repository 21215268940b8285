"""No repeat undoes an erasure, a merge, a deletion, or a later change of a session."""

from datetime import UTC, datetime

import pytest

from tests.support.api import ok, refused
from tests.support.traces import tables_that_mention
from tests.support.waiting import at_once


def turn(number, **session):
    question = {"message_id": f"q{number}", "role": "user", "content": "Hi", "author_id": "guest"}
    messages = [question, {"message_id": f"a{number}", "role": "assistant"}]
    return {
        "sessions": [{"session_id": "S", "members": ["guest", "bob"], **session}],
        "messages": [message | {"session_id": "S"} for message in messages],
    }


@pytest.fixture
def send(api):
    """Says which messages were new. The first turn is there already."""

    def send(body):
        results = ok(api.service.post("/messages", body))["results"]
        return [result["message_id"] for result in results if result["created"]]

    send(turn(1))
    return send


def members(api):
    return sorted(api.service.read("/sessions/S")["members"])


@pytest.mark.parametrize("heir", [None, "ann"])
def test_no_old_list_of_members_seats_a_removed_user(api, send, sql, heir):
    ok(api.service.merge("guest", heir) if heir else api.service.delete("/users/guest"))

    send(turn(1))
    send(turn(1, title="Another"))
    ok(api.service.put("/sessions/S", {"members": ["guest", "carol"]}))

    assert members(api) == [*filter(None, [heir]), "carol"]
    assert api.service.read("/messages/q1")["author_id"] == heir
    assert set(tables_that_mention("guest", sql)) <= {"chat_events"}


@pytest.mark.parametrize("by_route", [False, True])
def test_an_erased_user_may_come_back(api, send, by_route):
    ok(api.service.delete("/users/guest"))

    ok(api.service.put("/sessions/S/members/guest")) if by_route else send(turn(2))
    ok(api.service.put("/sessions/S", {"members": ["guest"]}))

    ok(api.user("guest").react("a1", "like"))


def test_a_repeated_turn_leaves_its_session_as_it_has_become(api, send):
    send(turn(2, visibility="public"))
    ok(api.service.put("/sessions/S", {"members": ["guest"], "visibility": "private"}))

    assert send(turn(2, visibility="public")) == send(turn(1)) == []
    refused(api.user("bob").get("/messages/a1"), 404)

    send(turn(1, title="With other fields, it is no repeat"))
    assert members(api) == ["bob", "guest"]


@pytest.mark.parametrize("path", ["/messages/a1", "/sessions/S"])
def test_a_deleted_message_stays_deleted_with_either_body_that_it_had(api, send, path):
    ok(api.service.edit("a1", content="Streamed"))
    ok(api.service.delete(path))
    streamed = turn(1)
    streamed["messages"][1]["content"] = "Streamed"

    assert send(turn(1)) == send(streamed) == []
    ok(api.service.put("/messages/a1", {"session_id": "S", "role": "assistant"}))
    refused(api.service.get(path), 404)

    assert send(turn(2) | {"messages": streamed["messages"] + turn(2)["messages"]}) == ["q2", "a2"]
    refused(api.service.get("/messages/a1"), 404)
    streamed["messages"][1]["created_at"] = datetime.now(UTC).isoformat()
    assert send(streamed) == ["a1"]


def test_a_repeat_that_races_the_deletion_loses(api, send):
    for number in range(2, 12):
        send(turn(number))
        path = "/sessions/S" if number % 2 else f"/messages/a{number}"
        steps = [lambda n=number: send(turn(n))] * 3 + [lambda p=path: ok(api.service.delete(p))]
        at_once(lambda step: step(), steps)
        refused(api.service.get(path), 404)


def test_erasing_an_account_erases_what_it_wrote_as_a_guest(api, send, sql):
    ok(api.user("guest").react("a1", "dislike", comment="Written as a guest"))
    ok(api.service.merge("guest", "first"))
    ok(api.service.merge("first", "erase-me"))
    ok(api.user("guest").react(api.message(), "like", comment="The next visitor's"))

    ok(api.service.delete("/users/erase-me"))

    assert tables_that_mention("Written as a guest", sql) == []
    assert tables_that_mention("erase-me", sql) == ["chat_events"]
    assert [event["comment"] for event in api.events("message.feedback")] == ["The next visitor's"]
