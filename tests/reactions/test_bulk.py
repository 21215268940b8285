"""Votes that share a commit: in one request, or by arriving together."""

from chat_engine.db import writes
from tests.support.api import bad_fields, new_id, ok
from tests.support.databases import other_connection
from tests.support.waiting import at_once


def vote(message, user, kind="like", **more):
    return {"message_id": message, "user_id": user, "reaction_type": kind, **more}


def send(api, *votes):
    return ok(api.service.post("/reactions", {"reactions": votes}))["results"]


def test_each_vote_ends_as_its_users_own_call_would(api, message, settings):
    settings.CHAT_ENGINE_REACTION_RATE = "2/minute"
    results = send(
        api,
        vote(message, "alice"),
        vote(message, "outsider"),
        vote(message, "alice", "dislike", comment="Why", tags=["a"]),
        vote(message, "alice", "none"),
        *(vote(message, "bob", "love"), vote(message, "bob", comment="\0"), None, {}),
        vote(message, "bob"),
    )
    assert [result["status"] for result in results] == [200, 404, 200, 429, 400, 400, 400, 400, 200]
    assert results[-1] == {"status": 200} | ok(api.user("bob").react(message, "like"))
    assert (results[1]["code"], results[3]["retry_after"] > 0) == ("MESSAGE_NOT_FOUND", True)
    assert [
        (e["user_id"], e["previous_reaction_type"]) for e in api.events("message.reaction")
    ] == [
        ("alice", None),
        ("alice", "like"),
        ("bob", None),
    ]
    assert api.user("alice").read(f"/messages/{message}/reactions")["my_comment"] == "Why"


def test_a_thousand_are_taken_in_order_with_their_own_ids(api):
    body = {"session_id": api.session(visibility="public"), "role": "user", "content": "Hi"}
    ok(api.service.put("/messages/42", body))
    votes = [vote(42, n % 7, "dislike" if n < 993 else "like") for n in range(1000)]
    assert {(result["status"], result["message_id"]) for result in send(api, *votes)} == {
        (200, "42")
    }
    assert api.service.counts(42) == (7, 0)
    assert bad_fields(api.service.post("/reactions", {"reactions": [*votes, {}]})) == ["reactions"]


def test_a_user_whose_lock_is_held_holds_up_no_neighbour(api, monkeypatch):
    monkeypatch.setattr(writes, "LOCK_SECONDS", 0.3)
    message, users = api.message(), ["held", *(new_id() for _ in range(10))]
    with other_connection() as other:
        other.execute("SELECT chat_lock_user('held')")
        results = send(
            api, vote(message, "held"), vote(message, "free"), vote(message, "held", "none")
        )
        assert [result["status"] for result in results] == [503, 200, 503]
        answers = at_once(lambda user: api.user(user).react(message, "like").status_code, users)
    assert answers == [503] + [200] * 10
    assert api.service.counts(message) == (11, 0)


def test_votes_that_arrive_together_share_commits(api, sql):
    message = api.message()
    sql(
        "CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql "
        "AS 'BEGIN PERFORM pg_sleep(0.02); RETURN NULL; END'"
    )
    sql("CREATE TRIGGER slow AFTER INSERT ON message_reactions EXECUTE FUNCTION slow()")
    try:
        at_once(lambda number: ok(api.user(f"user-{number}").react(message, "like")), range(20))
    finally:
        sql("DROP FUNCTION slow CASCADE")
    [(votes, commits)] = sql("SELECT count(*), count(DISTINCT xmin::text) FROM message_reactions")
    assert commits < votes == 20
