"""What a request costs, in queries and in rows read, pinned exactly where it can be."""

import pytest
from django.db import transaction

from chat_engine.api import keys
from reactions.emoji.targets import Target
from reactions.rpc.urls import SERVICE
from tests.support.api import ok

ROWS_READ = "SELECT sum(seq_tup_read + coalesce(idx_tup_fetch, 0)) FROM pg_stat_xact_user_tables"


def test_each_hot_request_takes_a_fixed_number_of_queries(
    api, alice, session, message, django_assert_num_queries, monkeypatch
):
    many = "&".join(f"message_id={api.message(session)}" for _ in range(30))
    chat_id, said = {"session_id": "chat"}, {"message_id": "m", "role": "user", "content": "Hi"}
    chat = chat_id | {"members": ["alice"]}
    turns = [chat_id | {"after": "m", "messages": [said | {"message_id": n}]} for n in range(50)]
    monkeypatch.setattr(keys, "time", type("Stopped", (), {"monotonic": int}))
    ok(api.acting_as("bob").react(message, "like"))
    for queries, request in [
        (1, lambda: alice.react(message, "like")),
        (1, lambda: alice.react(message, "dislike", comment="Wrong", tags=["facts"])),
        (1, lambda: alice.react(message, "none")),
        (1, lambda: api.acting_as("bob").react(message, "none")),
        (1, lambda: alice.get(f"/messages/{message}/reactions")),
        (1, lambda: alice.get(f"/reactions?{many}")),
        (1, lambda: alice.get(f"/reactions?{many}&detail=full")),
        (
            2,
            lambda: api.service.post(
                "/messages", {"sessions": [chat], "messages": [said | chat_id]}
            ),
        ),
        (2, lambda: api.service.post("/turns", {"turns": turns})),
        (2, lambda: alice.get(f"/emoji-reactions/summary?message_id={message}")),
        (1, lambda: alice.add("👍", message_id=message)),
        (1, lambda: alice.toggle("👍", message_id=message)),
        (
            1,
            lambda: alice.post(
                f"/{SERVICE}/AddReaction", {"targetCommentId": message, "emoji": "+1"}
            ),
        ),
    ]:
        with django_assert_num_queries(queries):
            ok(request())


@pytest.mark.parametrize("analysed_again", [False, True])
def test_a_message_that_goes_viral_costs_no_more_rows(
    api, alice, session, message, sql, analysed_again
):
    sql(
        """
        WITH made AS (
            INSERT INTO messages (message_id, session_id, role, content)
            SELECT gen_random_uuid(), %s, 'user', '""' FROM generate_series(1, 2000) RETURNING *
        ), liked AS (
            INSERT INTO message_reactions SELECT message_id, message_id, 'like' FROM made
        )
        INSERT INTO chat_emoji_reactions (id, session_id, message_id, target, emoji, user_id)
        SELECT message_id, session_id, message_id, message_id, '👍', message_id FROM made
        """,
        session,
    )
    sql("ANALYZE")
    sql(
        "INSERT INTO message_reactions SELECT %s, n, 'like' FROM generate_series(1, 2000) n",
        message,
    )
    sql(
        "INSERT INTO chat_emoji_reactions (id, session_id, message_id, target, emoji, user_id) "
        "SELECT n, %s, %s, %s, '👍', n FROM generate_series(1, 2000) n",
        *(session, message, Target(message_id=message).key),
    )
    if analysed_again:
        sql("ANALYZE")
    for request in [
        lambda: alice.react(message, "like"),
        lambda: alice.react(message, "dislike", comment="Why"),
        lambda: alice.add("👍", message_id=message),
        lambda: alice.add("🎉", message_id=message),
        lambda: alice.get(f"/messages/{message}/reactions"),
        lambda: alice.get(f"/sessions/{session}/activity"),
        lambda: alice.remove("👍", message_id=message),
        lambda: alice.react(message, "none"),
    ]:
        with transaction.atomic():
            [(before,)] = sql(ROWS_READ)
            ok(request())
            [(after,)] = sql(ROWS_READ)
        assert 0 < after - before < 100
