from operator import itemgetter

import pytest
from django.db import transaction

from tests.support.api import bad_fields, new_id, ok, refused
from tests.support.waiting import at_once


@pytest.mark.parametrize(
    ("before", "request_", "stored", "previous"),
    [
        ([], "like", ["like"], [None]),
        (["like"], "dislike", ["dislike"], ["like"]),
        (["dislike"], "none", [], ["dislike"]),
        (["like", "none"], "like", ["like"], ["none"]),
        (["none"], "like", ["like"], [None]),
        (["like"], "like", ["like"], []),
        ([], "none", [], []),
        (["like", "none"], "none", [], []),
    ],
)
def test_each_transition(api, alice, session, message, sql, before, request_, stored, previous):
    for reaction_type in before:
        ok(alice.react(message, reaction_type))
    known = len(api.events())

    answer = ok(alice.react(message, request_))

    assert answer == {"message_id": message, "reaction_type": request_, "applied": bool(stored)}
    assert [kind for (kind,) in sql("SELECT reaction_type FROM message_reactions")] == stored
    events = api.events()[known:]
    assert events == [
        {
            "event": "message.reaction",
            "timestamp": events[0]["timestamp"],
            "session_id": session,
            "message_id": message,
            "user_id": "alice",
            "reaction_type": request_,
            "previous_reaction_type": kind,
        }
        for kind in previous
    ]


def test_repeating_a_like_touches_neither_the_row_nor_the_message(alice, message, sql):
    message_version = sql("SELECT ctid, xmin FROM messages")
    ok(alice.react(message, "like"))
    row = sql("SELECT ctid, * FROM message_reactions")
    ok(alice.react(message, "like"))
    assert sql("SELECT ctid, * FROM message_reactions") == row
    assert sql("SELECT ctid, xmin FROM messages") == message_version


def test_timestamps_increase_even_when_the_clock_steps_back(api, alice, message, sql):
    ok(alice.react(message, "like"))
    sql("UPDATE chat_reaction_history SET last_event_at = '2999-01-01T00:00:00Z'")
    ok(alice.react(message, "none"))
    ok(alice.react(message, "like"))
    assert [event["timestamp"] for event in api.events()[1:]] == [
        "2999-01-01T00:00:00.000001Z",
        "2999-01-01T00:00:00.000002Z",
    ]


def test_a_rolled_back_reaction_leaves_nothing(api, alice, message):
    with transaction.atomic():
        ok(alice.react(message, "like"))
        transaction.set_rollback(True)
    assert (api.events(), alice.counts(message)) == ([], (0, 0))


def test_a_reader_sees_the_counts_and_only_their_own_reaction(alice, bob, message):
    ok(alice.react(message, "dislike", comment="Wrong", tags=["facts"]))
    assert bob.read(f"/messages/{message}/reactions") == {
        "message_id": message,
        "likes": 0,
        "dislikes": 1,
        "my_reaction": "none",
        "my_comment": None,
        "my_tags": [],
        "emoji": [],
    }
    refused(bob.get(f"/messages/{message}/feedback"), 403, "FORBIDDEN")


def test_a_batch_keeps_its_order_and_leaves_out_the_unseen(api, alice, session):
    seen = [api.message(session) for _ in range(20)]
    ok(alice.react(seen[3], "like"))
    asked = [api.message(api.session()), *seen, new_id(), seen[0]]
    results = alice.read("/reactions?" + "&".join(f"message_id={m}" for m in asked))["results"]
    assert [result["message_id"] for result in results] == seen
    assert [result["my_reaction"] for result in results[2:5]] == ["none", "like", "none"]


def test_a_page_across_sessions_gives_each_message_its_own_place_and_votes(api, alice, session):
    other = api.session(visibility="public", anonymous=True)
    places = [session, other, session, other]
    shown = [api.message(place) for place in places]
    hidden = api.message(session, hidden=True)
    ok(alice.react(shown[1], "dislike", comment="Wrong", tags=["facts"]))
    ok(api.user("bob").react(shown[3], "like"))
    path = "/reactions?detail=full&" + "&".join(f"message_id={m}" for m in [hidden, *shown])
    fields = itemgetter("session_id", "anonymous", "likes", "dislikes", "my_comment", "my_tags")
    assert [fields(each) for each in alice.read(path)["results"]] == [
        (session, False, 0, 0, None, []),
        (other, True, 0, 1, "Wrong", ["facts"]),
        (session, False, 0, 0, None, []),
        (other, True, 1, 0, None, []),
    ]
    assert [each["message_id"] for each in api.service.read(path)["results"]] == [hidden, *shown]


def test_a_batch_holds_1_to_100_ids(alice):
    for count in (0, 101):
        query = "&".join(f"message_id={new_id()}" for _ in range(count))
        assert bad_fields(alice.get(f"/reactions?{query}")) == ["message_id"]


def test_feedback_is_listed_in_pages(api):
    message = api.message()
    users = [f"user-{number}" for number in range(5)]
    for user in users:
        ok(api.user(user).react(message, "like"))
    listed = api.service.all(f"/messages/{message}/feedback?limit=2")
    assert [row["user_id"] for row in listed] == users
    assert [*listed[0]] == [
        "user_id",
        "reaction_type",
        "comment",
        "tags",
        "created_at",
        "updated_at",
    ]


def test_the_rate_limit_is_exact_per_user_and_slides(api, alice, bob, message, settings, sql):
    settings.CHAT_ENGINE_REACTION_RATE = "5/minute"
    responses = at_once(lambda _: alice.react(message, "like"), range(12))
    assert sorted(response.status_code for response in responses) == [200] * 5 + [429] * 7
    ok(bob.react(message, "like"))

    sql("UPDATE chat_rate_hits SET expires_at = now() - interval '1 s' WHERE number = 1")
    ok(alice.react(message, "dislike"))
    limited = alice.react(message, "like")
    assert "5 per minute" in refused(limited, 429, "RATE_LIMIT_EXCEEDED")
    assert 1 <= int(limited.headers["Retry-After"]) <= 60
    assert alice.counts(message) == (1, 1)

    settings.CHAT_ENGINE_REACTION_RATE = "off"
    ok(alice.react(message, "like"))
