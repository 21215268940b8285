import html
import random
import re
from datetime import date

import pytest

from reactions import api as python
from reactions.insights.findings import asking
from tests.findings import histories
from tests.findings.conftest import day_of
from tests.support.api import bad_fields, ok

DASHBOARD, COMPARE = "/admin/chat_insights/dashboard/", "/admin/chat_insights/comparison/"


def group(votes):
    likes = sum(vote[2] for vote in votes)
    voters = len({vote[0] for vote in votes})
    return {
        "likes": likes,
        "dislikes": len(votes) - likes,
        "voters": voters,
        "like_rate": likes / len(votes),
    }


def noise(number, vote):
    return {
        "trace": f"t{number}",
        "request_id": number * 7919 % 100_003,
        "turn": number,
        "latency_ms": 200 + number * 37 % 1500,
    }


def test_a_models_fall_is_named_by_every_door(api, staff, store, monkeypatch):
    votes = histories.fall(random.Random(3), 45, a_day=30)
    store(votes, more=noise)
    big = [vote for vote in votes if vote[3][0] == "big" and vote[1] > 0]

    [change] = api.service.read("/changes")["results"]
    since = date.fromisoformat(change["since"])
    assert abs((since - day_of(45)).days) <= 2
    before, after = (group([v for v in big if (day_of(v[1]) >= since) == side]) for side in (0, 1))
    assert change == {
        "direction": "down",
        "since": str(since),
        "cause": "segment",
        "filter": {"metadata.model": "big"},
        "before": before,
        "after": after,
        "text": f"Since {since.day} {since:%B}, model big fell from {before['like_rate']:.0%} "
        f"to {after['like_rate']:.0%} ({after['voters']} voters)",
    }
    assert python.get_changes() == {"results": [change]}
    for filters in (
        "metadata.model=small",
        f"until={day_of(40)}",
        f"since={day_of(48)}",
        "space_id=x",
    ):
        assert api.service.read(f"/changes?{filters}") == {"results": []}
    assert api.service.read("/changes?metadata.model=big")["results"][0]["cause"] == "overall"

    page = staff.get(DASHBOARD).text
    assert change["text"] in page
    assert 'class="mark"' in page
    link = html.unescape(re.search(r'href="[^"?]*(\?[^"]*)">Read those dislikes', page)[1])
    assert f">{after['dislikes']} dislikes<" in staff.get(DASHBOARD + link).text
    assert re.findall('<option value="(.*?)">\n?(?=<option|</datalist)', page) == [
        "model",
        "client",
        "latency_ms",
        "plan",
        "region",
    ]

    monkeypatch.setattr(asking, "MOST_VOTES", 1000)
    assert api.service.read("/changes")["results"][0]["filter"] == change["filter"]


def test_moved_traffic_is_a_mix(api, store):
    store(histories.move(random.Random(1), 35, a_day=30))
    [change] = api.service.read("/changes")["results"]
    assert (change["cause"], change["filter"]) == ("mix", {"metadata.model": "small"})
    assert "as traffic moved to model small" in change["text"]


def test_compare_and_stats_count_voters(api, staff, store):
    votes = histories.history(random.Random(1), lambda _, m: 0.8 if m == "big" else 0.5, days=20)
    store(votes)
    arms = [[vote for vote in votes if vote[3][0] == model] for model in ("big", "small")]

    def once_each(arm):
        users = {vote[0] for vote in arm}
        return sum(group([v for v in arm if v[0] == u])["like_rate"] for u in users) / len(users)

    found = api.service.read("/compare?by=metadata.model&a=big&b=small")
    assert [found["a"], found["b"], found["verdict"]] == [*map(group, arms), "worse"]
    assert found["difference"] == pytest.approx(once_each(arms[1]) - once_each(arms[0]))
    assert found["difference_low"] < -0.3 < found["difference_high"] < 0
    assert python.compare("metadata.model", "small", "big")["verdict"] == "better"
    stats = api.service.read("/stats?group_by=metadata.model")
    for row, own in zip([stats["totals"], *stats["results"]], [votes, *arms], strict=True):
        assert row.items() >= group(own).items()

    page = staff.get(COMPARE).text
    assert "small is liked less than big" in page
    assert "big is liked more than small" in staff.get(COMPARE, {"a": "small", "b": "big"}).text
    page = staff.get(COMPARE, {"key": "plan", "of": "metadata.model", "a": "small"}).text
    assert re.search(r"No clear difference between paid and free.*more voters", page, re.S)
    page = staff.get(DASHBOARD, {"first": str(day_of(0)), "key": "plan"}).text
    assert "No clear change" in page
    assert "Weakest" not in page


def test_an_arm_without_votes_is_unclear_and_slips_are_named(api):
    ok(api.user("ann").react(api.message(), "like"))
    found = api.service.read("/compare?by=metadata.arm&a=&b=new")
    assert (found["a"]["voters"], found["difference"], found["verdict"]) == (1, None, "unclear")
    assert bad_fields(api.service.get("/compare?by=arm&a=x")) == ["by", "b"]
    assert bad_fields(api.service.get("/compare?by=metadata.arm&a=x&b=x")) == ["b"]
    for ends in ("until=0001-01-02", "until=9999-12-30", "since=0001-01-02&until=9999-12-30"):
        assert api.service.read(f"/changes?{ends}") == {"results": []}


def test_numbers_are_compared_in_ranges_that_work_as_filters(api, staff, store):
    votes = histories.steady(random.Random(1), days=10)
    store(votes, more=noise)
    ok(api.user("ann").react(api.message(metadata={"latency_ms": "600..1000"}), "like"))
    latencies = [noise(number, None)["latency_ms"] for number in range(len(votes))]

    page = staff.get(DASHBOARD, {"first": str(day_of(0)), "key": "latency_ms"}).text
    rows = re.findall(r'latency_ms=(\d*)\.\.(\d*)" aria-label="[^"]*: (\d+) votes', page)
    assert len(rows) >= 4
    for low, high, count in rows[:1] + rows[3:4]:
        assert int(count) == sum(int(low or 0) <= each < int(high or 9999) for each in latencies)
    assert f"below {rows[0][1]}" in page
    expected = sum(600 <= each < 1000 for each in latencies) + 1
    for road in ("", "&since=2000-01-01T00:00:01Z", "&metadata.x="):
        totals = api.service.read(f"/stats?metadata.latency_ms=600..1000{road}")["totals"]
        assert totals["likes"] + totals["dislikes"] == expected
