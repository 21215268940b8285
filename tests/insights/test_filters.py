"""One set of filters, through every door."""

import json
import random
import re
from datetime import UTC, datetime
from urllib.parse import urlencode
from zoneinfo import ZoneInfo, available_timezones

import pytest
from django.core.management import call_command

from reactions import api as reactions
from reactions.insights import listing, tallies
from tests.insights.test_exports import records
from tests.insights.test_stats import FROM_ROWS, stats
from tests.support.api import bad_fields, ok, refused

INBOX = "/admin/chat_insights/review/"


@pytest.fixture
def votes(api, sql):
    ok(api.service.put("/spaces/team"))
    acme = api.session(visibility="public", space_id="team", private_metadata={"tenant": "acme"})
    ok(api.service.put("/sessions/other", {"visibility": "public"}))
    small = api.message(acme, metadata={"llm": {"model": "small"}, "t": 0.7})
    big = api.message("other", metadata={"llm.model": "big", "t": 1})
    ok(api.user("a").react(small, "dislike", comment="Far too LONG, 100%", tags=["long"]))
    ok(api.user("b").react(small, "like"))
    ok(api.user("c").react(big, "dislike", tags=["long", "rude"]))
    ok(api.user("d").react(big, "like", comment="Not too bad"))
    ok(api.service.put(f"/messages/{big}/review", {"status": "ignored"}))
    sql("UPDATE message_reactions SET updated_at = '2025-12-20T11:00Z' WHERE user_id = 'a'")


CASES = [
    ({"metadata.llm.model": "small"}, "ab"),
    ({"metadata.llm.model": "big", "reaction_type": "like"}, "d"),
    ({"metadata.t": "0.70", "tag": "long"}, "a"),
    ({"metadata.t": "1.0", "session.metadata.tenant": ""}, "cd"),
    ({"session.metadata.tenant": "acme"}, "ab"),
    ({"space_id": "team", "has_comment": "false"}, "b"),
    ({"session_id": "other", "has_comment": "true"}, "d"),
    ({"tag": "long"}, "ac"),
    ({"user_id": "c"}, "c"),
    ({"q": "long too"}, "a"),
    ({"q": "%"}, "a"),
    ({"review": "open"}, "ab"),
    ({"review": "ignored", "reaction_type": "dislike"}, "c"),
    ({"since": "2025-12-21", "until": "2025-12-22", "tz": "Pacific/Kiritimati"}, "a"),
    ({"since": "2025-12-21", "until": "2025-12-22"}, ""),
]


def test_every_door_finds_the_same_votes(api, staff, votes, tmp_path):
    for filters, users in CASES:
        query = urlencode(filters)
        options = [f"--{k if '.' in k else k.replace('_', '-')}={v}" for k, v in filters.items()]
        options = [
            re.sub(
                r"^--(session\.)?metadata\.", lambda m: f"--{'session-' * bool(m[1])}metadata=", o
            )
            for o in options
        ]
        call_command("export", "--format=jsonl", f"--output={tmp_path / 'out'}", *options)
        for found in (
            api.service.all(f"/feedback?limit=1&{query}"),
            records(api, f"format=jsonl&{query}"),
            map(json.loads, (tmp_path / "out").read_text().splitlines()),
            reactions.list_feedback(**filters)["results"],
            (vars(vote) for vote, *_ in staff.get(f"{INBOX}?{query}").context["items"]),
        ):
            assert "".join(sorted(row["user_id"] for row in found)) == users, filters
        for group_by in ("day", "space", "metadata.t", "session.metadata.tenant"):
            assert sum(
                up + down for _, up, down in stats(api, f"group_by={group_by}&{query}")
            ) == len(users)
        period = {} if "since" in filters else {"first": "2025-01-01"}
        page = staff.get("/admin/chat_insights/dashboard/", filters | period)
        assert page.context["totals"].total == len(users), filters


def test_tallies_and_rows_agree_under_any_mix_of_filters(api, votes):
    parts = [
        "tag=long",
        "reaction_type=dislike",
        "metadata.llm.model=big",
        "metadata.none=",
        "space_id=team",
    ]
    dice = random.Random(1)
    for _ in range(40):
        group_by = dice.choice(["day", "space", "tag", "metadata.llm.model", "metadata.llm"])
        query = "&".join(
            [f"group_by={group_by}", "tz=Asia/Kathmandu", *dice.sample(parts, dice.randint(0, 2))]
        )
        assert stats(api, query) == stats(api, f"{query}&{FROM_ROWS}"), query


def test_days_begin_in_the_chosen_zone(api, votes, settings):
    assert stats(api, "until=2026-01-01") == [("2025-12-20", 0, 1)]
    settings.CHAT_ENGINE_TIME_ZONE = "Pacific/Kiritimati"
    assert stats(api, "until=2026-01-01") == [("2025-12-21", 0, 1)]
    assert (
        reactions.get_stats(metadata={"t": 0.7}, until="2026-01-01")["results"][0]["key"]
        == "2025-12-21"
    )


@pytest.mark.parametrize("source", ["", FROM_ROWS])
def test_values_that_a_person_would_call_equal_are_one_group(api, sql, source):
    for value in [1, 1.0, "1", " 1", "e\u0301", "é", True, "True", "", None, "1.10", "1.1"]:
        ok(api.user("a").react(api.message(metadata={"v": value}), "like"))
    found = {key: likes for key, likes, _ in stats(api, f"group_by=metadata.v&{source}")}
    assert found == {"1": 4, "é": 2, "true": 2, None: 2, "1.10": 1, "1.1": 1}
    stats(api, "")
    assert len(api.service.all("/feedback?metadata.v=1.10")) == 1


def test_a_sessions_new_metadata_moves_its_votes(api, votes):
    stats(api, "")
    ok(api.service.put("/sessions/other", {"metadata": {"tenant": "globex"}}))
    assert stats(api, "group_by=session.metadata.tenant") == [("acme", 1, 1), ("globex", 1, 1)]


def test_a_filter_that_would_mislead_is_refused(api, staff):
    for path in ("/stats?", "/feedback?", "/export?format=csv&"):
        for query, field in [
            ("model=small", "model"),
            ("tag=a&tag=b", "tag"),
            ("tz=Mars", "tz"),
            ("metadata.a=%00", "metadata.a"),
        ]:
            assert bad_fields(api.service.get(path + query)) == [field]
    assert "excluded" in refused(api.service.get("/stats?since=2026-01-01&until=2026-01-01"), 400)
    assert "Unknown filter" in staff.get(f"{INBOX}?model=small").text
    ok(api.service.get("/stats?_=123"))


def test_the_list_is_newest_first_whichever_window_finds_it(api, sql, monkeypatch):
    monkeypatch.setattr(listing, "WINDOWS", (4, 9))
    for _ in range(6):
        sql(
            "INSERT INTO message_reactions SELECT %s, n, 'like', now(), "
            "now() - (random() * 9)::int * interval '10 min' FROM generate_series(1, 5) n",
            api.message(),
        )
    listed = [
        (row["updated_at"], row["message_id"], row["user_id"])
        for row in api.service.all("/feedback?limit=2")
    ]
    assert listed == sorted(set(listed), reverse=True)
    assert len(listed) == 30


@pytest.mark.parametrize("batch", [0, 5000], ids=["untallied", "tallied"])
@pytest.mark.parametrize(
    ("asked", "users"), [("1.10", "bc"), ("1.1", "ac"), ("1.100", "c"), ("2.0", "")]
)
def test_a_number_is_found_however_it_is_written_and_a_version_is_not(
    api, monkeypatch, batch, asked, users
):
    for user, value in zip("abcd", ["1.1", "1.10", 1.1, "2"], strict=True):
        ok(api.user(user).react(api.message(metadata={"v": value}), "like"))
    monkeypatch.setattr(tallies, "BATCH", batch)

    listed = api.service.all(f"/feedback?metadata.v={asked}")

    assert "".join(sorted(row["user_id"] for row in listed)) == users
    assert api.service.read(f"/stats?metadata.v={asked}")["totals"]["likes"] == len(users)


@pytest.mark.parametrize(
    ("period", "total"),
    [
        ("since=2025-12-20T11:00:01Z", 3),
        ("since=2025-12-20T10:59Z&until=2025-12-20T11:01Z", 1),
        ("until=2025-12-20T10:59Z", 0),
        ("since=1000-01-01&until=9999-01-01&tz=Asia/Tokyo", 4),
    ],
)
def test_the_dashboard_takes_a_period_as_it_is(api, staff, votes, period, total):
    shown = staff.get(f"/admin/chat_insights/dashboard/?{period}").context

    assert sum(up + down for _, up, down in stats(api, period)) == total
    assert shown["totals"].total == sum(bar.group.total for bar, _ in shown["bars"]) == total
    for bar, link in shown["bars"][:: len(shown["bars"]) - 1 or 1]:
        assert len(staff.get(INBOX + link).context["items"]) == bar.group.total


def test_no_link_of_the_dashboard_widens_its_filter(staff, votes):
    shown = staff.get("/admin/chat_insights/dashboard/?tag=rude&reaction_type=dislike").context

    assert shown["links"]["like"] is None
    assert {tag.key: bool(link) for tag, link in shown["tags"]} == {"long": False, "rude": True}


def test_a_day_is_the_same_day_in_every_zone_on_both_roads(api, sql):
    moments = [datetime(2025, month, 1, 22, 30, tzinfo=UTC) for month in (1, 7)]
    message = api.message()
    for at in moments:
        sql("INSERT INTO message_reactions VALUES (%s, %s, 'like', %s, %s)", message, at, at, at)

    odd = [name for name in available_timezones() if "/" not in name or name.startswith("US/")]
    for name in set(odd) - {"localtime", "Factory"}:
        days = [(str(at.astimezone(ZoneInfo(name)).date()), 1, 0) for at in moments]
        assert stats(api, f"tz={name}") == stats(api, f"tz={name}&{FROM_ROWS}") == days, name
