import random

import pytest

from reactions.insights import tallies
from tests.support.api import bad_fields, ok

GROUPINGS = ["day", "space", "tag", "metadata.model", "metadata.0", "metadata.absent"]
# Not a midnight, so the answer comes from the reactions rather than from the tallies.
FROM_ROWS = "since=2000-01-01T00:00:01Z"


def stats(api, query):
    groups = api.service.all(f"/stats?limit=2&{query}")
    return [(group["key"], group["likes"], group["dislikes"]) for group in groups]


def test_each_grouping_and_filter(api, sql):
    space = api.space()
    inside, outside = (
        api.session(visibility="public", space_id=space),
        api.session(visibility="public"),
    )
    big = api.message(inside, metadata={"model": "big"})
    plain = api.message(outside)
    ok(api.user("a").react(big, "like", tags=["clear"]))
    ok(api.user("b").react(big, "dislike", tags=["clear", "wrong"]))
    ok(api.user("a").react(plain, "like"))
    sql("UPDATE message_reactions SET updated_at = '2026-03-01T23:59:59Z' WHERE user_id = 'a'")
    sql("UPDATE message_reactions SET updated_at = '2026-03-02T00:00:00Z' WHERE user_id = 'b'")

    assert stats(api, "group_by=day") == [("2026-03-01", 2, 0), ("2026-03-02", 0, 1)]
    assert stats(api, "group_by=session") == sorted([(inside, 1, 1), (outside, 1, 0)])
    assert stats(api, "group_by=space") == [(space, 1, 1), (None, 1, 0)]
    assert stats(api, "group_by=tag") == [("clear", 1, 1), ("wrong", 0, 1)]
    assert stats(api, "group_by=metadata.model") == [("big", 1, 1), (None, 1, 0)]
    assert stats(api, "group_by=tag&until=2026-03-02") == [("clear", 1, 0)]
    assert stats(api, "since=2026-03-02T01:00:00+01:00") == [("2026-03-02", 0, 1)]
    assert stats(api, f"group_by=space&space_id={space}") == [(space, 1, 1)]
    assert stats(api, f"session_id={outside}") == [("2026-03-01", 1, 0)]


def test_rates_come_with_wilson_intervals(api, sql):
    assert api.service.read("/stats")["totals"]["like_rate"] is None
    sql(
        "INSERT INTO message_reactions (message_id, user_id, reaction_type) SELECT %s, n, "
        "CASE WHEN n <= 95 THEN 'like' ELSE 'dislike' END FROM generate_series(1, 100) n",
        api.message(),
    )
    expected = {"like_rate": 0.95, "like_rate_low": 0.8882, "like_rate_high": 0.9785}
    totals = api.service.read("/stats")["totals"]
    assert totals == pytest.approx(
        {"likes": 95, "dislikes": 5, "voters": 100, **expected}, abs=1e-4
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_tallies_equal_the_reactions_whatever_happens(api, sql, monkeypatch, seed):
    dice = random.Random(seed)
    spaces = [None, *(api.space() for _ in range(2))]
    sessions = [api.session(visibility="public") for _ in range(3)]

    def new_message():
        metadata = {"model": dice.choice(["a", "b", None, 7, "x" * 3000]), "0": dice.random() < 0.5}
        return api.message(dice.choice(sessions), metadata=metadata)

    messages = [new_message() for _ in range(6)]
    for step in range(150):
        message, user, luck = dice.choice(messages), dice.choice("abcd"), dice.random()
        if luck < 0.65:
            tags = dice.sample("xyz", dice.randint(0, 2))
            ok(api.user(user).react(message, dice.choice(["like", "dislike"]), tags=tags))
        elif luck < 0.72:
            ok(api.user(user).react(message, "none"))
        elif luck < 0.8:
            ok(
                api.service.put(
                    f"/sessions/{dice.choice(sessions)}", {"space_id": dice.choice(spaces)}
                )
            )
        elif luck < 0.86:
            back = "updated_at = updated_at - interval '1 day'"
            sql(f"UPDATE message_reactions SET {back} WHERE user_id = %s", user)
        elif luck < 0.9:
            ok(api.service.delete(f"/messages/{message}"))
            messages[messages.index(message)] = new_message()
        elif luck < 0.92:
            ok(api.service.delete(f"/users/{user}"))
        else:
            with monkeypatch.context() as patch:
                patch.setattr(tallies, "BATCH", 7)
                tallies.fold()
        if step % 50 == 49:
            for group_by in GROUPINGS:
                from_rows = stats(api, f"group_by={group_by}&{FROM_ROWS}")
                assert stats(api, f"group_by={group_by}") == from_rows != []

    sql("DELETE FROM chat_sessions")
    assert stats(api, "") == []
    assert sql("SELECT id FROM chat_tallies UNION ALL SELECT 1 FROM chat_message_tallies") == []


def test_figures_stay_exact_while_the_tallies_are_far_behind(api, monkeypatch):
    monkeypatch.setattr(tallies, "BATCH", 2)
    message = api.message()
    for user in "abcde":
        ok(api.user(user).react(message, "like"))
    assert stats(api, "group_by=space") == [(None, 5, 0)]


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("group_by=user", "group_by"),
        ("group_by=metadata.", "group_by"),
        ("since=01/02/2026", "since"),
        ("since=2026-02-01&until=2026-01-01", "until"),
        (f"space_id={'x' * 256}", "space_id"),
    ],
)
def test_a_bad_query_is_named(api, query, field):
    assert bad_fields(api.service.get(f"/stats?{query}")) == [field]
