"""What is derived from the reactions follows them, through raw SQL too."""

import pytest

from reactions.insights import tallies
from reactions.recount import rebuild_counts
from tests.insights.test_stats import FROM_ROWS, GROUPINGS, stats
from tests.support.api import ok
from tests.support.folding import fold, tables
from tests.support.receiver import Receiver
from tests.support.traces import tables_that_mention
from tests.support.waiting import eventually


def test_a_deleted_messages_id_is_registered_again_between_two_folds(api, sql, monkeypatch):
    session = api.session(visibility="public")
    message = api.message(session, metadata={"model": "old"})
    sql("INSERT INTO message_reactions SELECT %s, n, 'like' FROM generate_series(1, 80) n", message)
    tallies.fold()
    ok(api.service.delete(f"/messages/{message}"))
    monkeypatch.setattr(tallies, "BATCH", 50)
    tallies.fold()
    body = {"session_id": session, "role": "assistant", "metadata": {"model": "new"}}
    ok(api.service.put(f"/messages/{message}", body))
    ok(api.user("alice").react(message, "like"))
    assert stats(api, "group_by=metadata.model") == [("new", 1, 0)]
    assert list(rebuild_counts()) == []


@pytest.mark.parametrize(
    "statement",
    [
        """UPDATE messages SET metadata = '{"model": "other"}'""",
        "UPDATE messages SET session_id = (SELECT session_id FROM chat_sessions WHERE title = 'b')",
        "TRUNCATE chat_reaction_reasons CASCADE",
        "TRUNCATE chat_emoji_reactions",
        "TRUNCATE messages CASCADE",
        "UPDATE chat_emoji_reactions SET emoji = '🎉'",
    ],
)
def test_raw_sql_leaves_nothing_to_correct(api, alice, sql, statement):
    api.session(title="b", space_id=api.space())
    message = api.message(metadata={"model": "first"})
    ok(alice.react(message, "like", tags=["clear"]))
    ok(alice.add("👍", message_id=message))
    tallies.fold()
    sql(statement)
    for group_by in GROUPINGS:
        assert stats(api, f"group_by={group_by}") == stats(api, f"group_by={group_by}&{FROM_ROWS}")
    assert list(rebuild_counts()) == []


def test_a_reaction_that_was_given_to_another_user_is_erased_with_them(api, alice, message, sql):
    ok(alice.react(message, "like"))
    sql("UPDATE message_reactions SET user_id = 'erase-me'")
    assert api.service.all("/users/erase-me/reactions")
    ok(api.service.delete("/users/erase-me"))
    assert tables_that_mention("erase-me", sql) == ["chat_events"]


def test_a_message_may_be_sent_again_after_its_author_was_erased(api, session):
    body = {"session_id": session, "role": "user", "content": "Hi", "author_id": "alice"}
    message = api.message(session, **body)
    ok(api.service.delete("/users/alice"))
    again = api.service.put(f"/messages/{message}", body)
    assert (again.status_code, again.json()["author_id"]) == (200, None)
    assert (
        api.service.post("/messages", {"messages": [body | {"message_id": message}]}).status_code
        == 200
    )
    assert api.service.put(f"/messages/{message}", body | {"content": "Other"}).status_code == 409
    unsigned = api.message(session, role="user", content="Hi")
    assert api.service.put(f"/messages/{unsigned}", body).status_code == 409


def test_each_spaces_endpoint_follows_a_session_that_moves(server):
    api, alice = server.api, server.api.user("alice")
    with Receiver() as first, Receiver() as second, Receiver() as every:
        spaces = {first: api.space(), second: api.space(), every: None}
        for number, (receiver, space) in enumerate(spaces.items()):
            body = {"url": receiver.url, "events": ["*"], "space_id": space}
            ok(api.service.put(f"/webhooks/{number}", body))
        session = api.session(visibility="public", space_id=spaces[first])
        message = api.message(session)
        ok(alice.react(message, "dislike", comment="Why", tags=["wrong"]))
        ok(alice.add("👍", message_id=message))
        stored = tables(api.service, ["alice"])

        def folds():
            eventually(lambda: not any(e["lag"]["events"] for e in api.service.all("/webhooks")))
            return [fold(receiver.payloads) for receiver in spaces]

        for space, expected in [(second, [[], stored, stored]), (first, [stored, [], stored])]:
            ok(api.service.put(f"/sessions/{session}", {"space_id": spaces[space]}))
            assert folds() == expected
        assert len(every.payloads) == len(api.events()) == 3
        ok(api.service.delete(f"/sessions/{session}"))
        assert folds() == [[], [], []]
