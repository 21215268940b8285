"""An answer that comes while the database is still frozen has not waited for it."""

import secrets
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest
import requests

from chat_engine.server import lanes
from chat_engine.server.processes import WEB_THREADS
from tests.faults.sickness import SmallDiskPostgres, away, frozen
from tests.support.api import new_id, ok, refused
from tests.support.databases import external_postgres
from tests.support.metrics import gauges, samples
from tests.support.processes import Installation
from tests.support.waiting import at_once, eventually

pytestmark = pytest.mark.slow

PILE = lanes.threads_for(WEB_THREADS) + 20


@pytest.fixture(scope="module")
def postgres(tmp_path_factory):
    with external_postgres(tmp_path_factory.mktemp("database")) as postgres:
        yield postgres


@pytest.fixture(scope="module")
def served(tmp_path_factory, postgres):
    with Installation(tmp_path_factory.mktemp("served"), DATABASE_URL=postgres.url) as served:
        served.serve("--workers=1")
        yield served


@contextmanager
def piled_up(served, postgres):
    """The database is frozen under more votes than there are threads. None of them is lost."""
    api, message = served.api, served.api.message()
    # So that there are connections, on which requests will wait for ever.
    at_once(lambda _: api.service.counts(message), range(lanes.MAX_LINE))

    def accepted():
        found = psutil.net_connections()
        return sum(c.laddr[1:] == (served.port,) and c.status == "ESTABLISHED" for c in found)

    with ThreadPoolExecutor(PILE) as threads, frozen(postgres):
        votes = [threads.submit(api.user(str(n)).react, message, "like") for n in range(PILE)]
        eventually(lambda: accepted() + sum(vote.done() for vote in votes) >= PILE)
        yield
        assert sum(not vote.done() for vote in votes) >= WEB_THREADS
    statuses = [vote.result().status_code for vote in votes]
    assert set(statuses) <= {200, 503}
    assert api.service.counts(message) == (statuses.count(200), 0)


def test_a_frozen_database_leaves_it_alive_and_not_ready(served, postgres):
    nobody = served.api.nobody
    ok(nobody.get("/readyz"))
    with piled_up(served, postgres):
        ok(nobody.get("/healthz"))
        # On the connection that it had, and then on a new one. Were each of these to wait its
        # own three seconds, the last would outlast the client.
        refused(nobody.get("/readyz"), 503, "UNAVAILABLE")
        for answer in at_once(lambda _: nobody.get("/readyz/"), range(30)):
            refused(answer, 503, "UNAVAILABLE")
        assert requests.get(f"http://127.0.0.1:{served.port + 1}/healthz", timeout=60).ok
    ok(nobody.get("/readyz"))


def test_the_threads_in_line_take_no_connection(served, postgres):
    with piled_up(served, postgres):
        pass
    opened = Counter(c.pid for c in psutil.net_connections() if c.raddr[1:] == (postgres.port,))
    assert 0 < max(opened[p.pid] for p in served.processes[0].family()) <= WEB_THREADS + 3


@pytest.mark.parametrize("fault", ["away", "frozen"])
def test_a_key_that_was_seen_gets_the_processs_own_metrics(served, postgres, fault):
    api = served.api
    assert gauges(api.service).items() >= {"database_up": 1, "database_writable": 1}.items()
    with away(postgres) if fault == "away" else piled_up(served, postgres):
        found = samples(api.service)
        assert "chat_engine_requests_total" in {sample.name for sample in found}
        assert gauges(api.service) == {"database_up": 0, "database_writable": 0}
        refused(api.bearer("cek_never-seen").get("/metrics"), 503)
    assert gauges(api.service)["database_up"] == 1


def test_a_full_disk_is_told_and_ends_by_itself(tmp_path):
    with (
        SmallDiskPostgres(tmp_path) as postgres,
        Installation(tmp_path, DATABASE_URL=postgres.url) as served,
    ):
        served.serve("--workers=1", "--only=web")
        api, session = served.api, served.api.session(visibility="public")
        message = api.message(session)
        turn = {"session_id": session, "role": "assistant", "content": secrets.token_hex(10_000)}
        ok(api.nobody.get("/readyz"))
        with postgres.full():
            assert "disk is full" in refused(api.nobody.get("/readyz"), 503, "UNAVAILABLE")
            assert "disk is full" in refused(api.service.put(f"/messages/{new_id()}", turn), 503)
            assert "disk is full" in refused(api.user("alice").react(message, "like"), 503)
            assert api.service.counts(message) == (0, 0)
            ok(api.nobody.get("/healthz"))
            assert gauges(api.service).items() >= {"database_up": 1, "database_writable": 0}.items()
        ok(api.nobody.get("/readyz"))
        ok(api.user("alice").react(message, "like"))
