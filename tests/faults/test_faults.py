import time

import pytest

from tests.faults.cluster import Cluster
from tests.support.api import ok, refused
from tests.support.receiver import Handler
from tests.support.services import RabbitMQ, Redis
from tests.support.waiting import eventually

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=[Redis, RabbitMQ])
def cluster(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with Cluster(folder, request.param(folder)) as cluster:
        yield cluster


def slowly(request):
    time.sleep(0.3)
    request.answer()


def test_a_web_process_is_killed(cluster):
    with cluster.under_load():
        cluster.webs[1].kill()
        eventually(lambda: cluster.statuses["no answer"])
        cluster.webs[1] = cluster.start_web(cluster.ports[1]).wait_for("Ready on")
    cluster.check()


def test_the_workers_are_killed_in_mid_delivery(cluster):
    receiver = cluster.receiver
    with cluster.under_load():
        receiver.behave = Handler.hang
        eventually(lambda: len(receiver.requests) > len(receiver.accepted) + 5)
        for worker in cluster.workers:
            worker.kill()
        receiver.behave = Handler.answer
        cluster.workers = [cluster.start_worker(), cluster.start_worker()]
    assert len(receiver.requests) > len({r.headers["webhook-id"] for r in receiver.requests})
    cluster.check(duplicates=True)


def test_workers_that_are_asked_to_stop_send_nothing_twice(cluster):
    with cluster.under_load():
        cluster.receiver.behave = slowly
        cluster.let_votes_pass()
        assert [worker.stop() for worker in cluster.workers] == [0, 0]
        cluster.workers = [cluster.start_worker(), cluster.start_worker()]
    cluster.check()


@pytest.mark.parametrize(
    ("fault", "repair"), [("stop", "start"), ("freeze", "thaw"), ("flush", "")]
)
def test_the_broker_fails(cluster, fault, repair):
    with cluster.under_load():
        # Paused, so that delivery has to start again through the broker.
        ok(cluster.service.put("/webhooks/analytics", {"enabled": False}))
        with cluster.installation.connect() as db:
            held = "SELECT FROM chat_webhook_endpoints WHERE lease_holder IS NOT NULL"
            eventually(lambda: not db.execute(held).rowcount)
        getattr(cluster.broker, fault)()
        ok(cluster.service.put("/webhooks/analytics", {"enabled": True}))
        cluster.let_votes_pass(100)
        if repair:
            getattr(cluster.broker, repair)()
    assert set(cluster.statuses) == {200}
    cluster.check()


def test_postgresql_restarts(cluster):
    with cluster.under_load():
        cluster.receiver.behave = slowly
        cluster.let_votes_pass()
        cluster.postgres.stop()
        try:
            eventually(lambda: cluster.statuses[503] > 50)
            not_ready = cluster.service.get("/readyz")
            refused(not_ready, 503, "UNAVAILABLE")
            assert not_ready.headers["Retry-After"] == "1"
            ok(cluster.service.get("/healthz"))
        finally:
            cluster.postgres.start()
        for api in cluster.apis * 10:
            ok(api.service.get("/readyz"))
    assert set(cluster.statuses) == {200, 503}
    cluster.check()


def test_the_receiver_hangs_resets_and_answers_500(cluster):
    receiver = cluster.receiver
    with cluster.under_load():
        for behave in (Handler.reset, lambda request: request.answer(500), Handler.hang):
            receiver.behave = behave
            receiver.wait_for(len(receiver.requests) + 10)
    assert set(cluster.statuses) == {200}
    missed = len(cluster.logged()) - len(cluster.received())
    assert len(receiver.requests) == len(cluster.logged())

    replayed = ok(cluster.service.post("/webhooks/analytics/replay", {"failed_only": True}))
    assert replayed["queued"] == missed > 0
    cluster.settle()
    cluster.check(duplicates=True)
