import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from reactions.insights.figures import tallies
from reactions.insights.findings.alerts import watch_for_changes
from tests.findings import histories
from tests.findings.conftest import as_file
from tests.support.api import ok
from tests.support.waiting import eventually

EVENT = "like_rate.changed"
FALL = histories.fall(random.Random(3), 45, a_day=30)


def look():
    tallies.fold()
    watch_for_changes()
    connection.close()


def test_it_costs_one_query_without_an_endpoint_and_reads_no_vote_without_a_new_one(
    api, store, django_assert_num_queries
):
    store(FALL[:50])
    ok(api.service.put("/webhooks/votes", {"url": "http://127.0.0.1:9/"}))
    with django_assert_num_queries(1):
        watch_for_changes()
    ok(api.service.put("/webhooks/votes", {"events": [EVENT]}))
    look()
    with django_assert_num_queries(3):
        watch_for_changes()


def test_a_change_is_told_once_as_its_votes_come_in_to_several_workers(api, store):
    ok(api.service.put("/webhooks/all", {"url": "http://127.0.0.1:9/", "events": [EVENT]}))
    for day in (44, 48, 51, 55, 60):
        store([vote for vote in FALL if vote[1] < day])
        with ThreadPoolExecutor(2) as workers:
            for each in [workers.submit(look) for _ in range(2)]:
                each.result()
        assert len(api.events(EVENT)) <= (day > 44)
    assert [event["direction"] for event in api.events(EVENT)] == ["down"]


@pytest.mark.slow
def test_webhooks_and_slack_hear_once_across_a_restart(installation, receiver):
    def put(name, **body):
        ok(
            api.service.put(
                f"/webhooks/{name}", {"url": f"{receiver.url}/{name}", "events": [EVENT], **body}
            )
        )

    web, api = installation.serve("--only", "web"), installation.api
    installation.output_of("import", as_file(installation.folder / "votes.jsonl", FALL))
    put("all")
    put("team", space_id="team")
    put("quiet", space_id=api.space())
    worker = installation.start("serve", "--only", "worker")
    eventually(lambda: len(receiver.requests) == 2, timeout=90)
    worker.stop()
    put("slack", kind="slack", options={"dislikes": "off"})
    ok(api.user("ann").react(api.message(), "dislike"))
    installation.start("serve", "--only", "worker")
    eventually(lambda: len(receiver.requests) > 2, timeout=90)
    web.stop()

    heard = {request.path.rpartition("/")[2]: request.json for request in receiver.requests}
    assert (len(receiver.requests), heard.keys()) == (3, {"all", "team", "slack"})
    assert (heard["all"]["space_id"], heard["team"]["space_id"]) == (None, "team")
    assert heard["all"]["filter"] == {"metadata.model": "big"}
    said, link = (block["text"]["text"] for block in heard["slack"]["blocks"])
    assert said == heard["all"]["text"]
    assert "reaction_type=dislike&amp;metadata.model=big|Read those dislikes>" in link
