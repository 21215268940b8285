import math
import time

import pytest

from chat_engine.health import tasks
from chat_engine.health.heartbeats import beat
from tests.support.metrics import gauges
from tests.support.processes import Installation
from tests.support.services import Redis
from tests.support.waiting import eventually

AGE, BROKER_AGE = "worker_heartbeat_age_seconds", "broker_heartbeat_age_seconds"
EARLIER = "UPDATE chat_heartbeats SET beat_at = beat_at - %s::interval"
WARNING = '<li class="warning">No '


def test_a_worker_that_never_ran_is_told(api, staff):
    assert gauges(api.service).items() >= {"workers": 0, AGE: math.inf}.items()
    assert "No worker has reported yet." in staff.get("/admin/").text


def test_a_worker_that_fell_silent_is_told(api, staff, sql):
    tasks.beat_as_a_worker()
    tasks.heartbeat()
    assert WARNING not in staff.get("/admin/").text
    sql(EARLIER, "5 minutes")
    found = gauges(api.service)
    assert (found["workers"], found[AGE] // 60) == (0, 5)
    assert "No worker has reported for 5\xa0minutes." in staff.get("/admin/").text

    tasks.beat_as_a_worker()
    assert "No task has come through the broker for 5\xa0minutes." in staff.get("/admin/").text


def test_workers_are_counted_and_the_dead_forgotten(api, sql):
    beat("dead")
    sql(EARLIER, "5 minutes")
    for source in ("one", "two", "two", "broker"):
        beat(source)
    found = gauges(api.service)
    assert (found["workers"], found[AGE] // 60) == (2, 0)
    assert sql("SELECT count(*) FROM chat_heartbeats") == [(3,)]


def test_a_clock_that_steps_back_revives_no_worker(api, sql):
    beat("dead")
    beat("alive")
    sql(EARLIER, "-1 hour")
    assert gauges(api.service)["workers"] == 0
    beat("alive")
    found = gauges(api.service)
    assert (found["workers"], found[AGE] // 60) == (1, 0)


@pytest.mark.slow
def test_real_workers_beat_and_a_broker_that_hangs_is_told_apart(tmp_path):
    with Redis(tmp_path) as redis, Installation(tmp_path, CELERY_BROKER_URL=redis.url) as served:
        served.serve("--only=web", "--workers=1")
        service = served.api.service
        workers = [served.start("serve", "--only=worker") for _ in range(2)]
        eventually(lambda: (now := gauges(service))["workers"] == 2 and now[BROKER_AGE] < 60)
        redis.freeze()
        workers[0].kill()
        time.sleep(1)  # For a task that was under way.
        with served.connect() as db:
            db.execute(EARLIER, ["5 minutes"])
        eventually(lambda: gauges(service)[AGE] < 60, 60)
        found = gauges(service)
        assert (found["workers"], found[BROKER_AGE] > 60) == (1, True)
        redis.thaw()
        eventually(lambda: gauges(service)[BROKER_AGE] < 60, 60)
