"""What an idle server costs, how fast it wakes, and what others' endpoints cost an event."""

import datetime
import time
from contextlib import ExitStack
from statistics import median, quantiles

from tests.benchmarks.report import compare, report
from tests.benchmarks.rig import Ours
from tests.benchmarks.throughput import REACT_MANY
from tests.support.api import new_id, ok
from tests.support.receiver import Receiver
from tests.support.services import pgbouncer

QUIET, WATCHED, WAKINGS = 10, 20, 20
TRANSACTIONS = """
    SELECT xact_commit + xact_rollback FROM pg_stat_database WHERE datname = current_database()
"""


class Timed(Receiver):
    """An event's timestamp is taken just before its commit."""

    def __init__(self, ours):
        super().__init__()
        self.api, self.message, self.delays = ours.api, ours.api.message(), []
        self.behave = self._measure
        ok(self.api.service.put("/webhooks/timed", {"url": self.url}))

    def _measure(self, request):
        happened = datetime.datetime.fromisoformat(request.received.json["timestamp"])
        self.delays.append((time.time() - happened.timestamp()) * 1000)
        request.answer()

    def likes(self, count, pause):
        self.delays = []
        for number in range(count):
            time.sleep(pause + number % 10 / 1000)
            ok(self.api.user(new_id()).react(self.message, "like"))
        time.sleep(1)
        assert len(self.delays) == count
        return self.delays


def p95(values):
    return quantiles(values, n=20, method="inclusive")[-1]


def idle_cost(ours, name):
    def used():
        processes = [*ours.serve.family(), *ours.rig.postgres.process().children()]
        return ours.value(TRANSACTIONS), {p.pid: sum(p.cpu_times()[:2]) for p in processes}

    # A backend reports its transactions up to ten seconds late.
    time.sleep(QUIET + 5)
    transactions, cpu = used()
    time.sleep(WATCHED)
    later, more = used()
    report(f"Idle{name}: transactions/s", [(later - transactions - 1) / WATCHED])
    spent = sum(more[pid] - cpu.get(pid, 0) for pid in more)
    report(f"Idle{name}: % of a core, with PostgreSQL", [100 * spent / WATCHED])


def idle(rig):
    """With the embedded broker. The worker is asleep after two quiet seconds."""
    for name in ("", " through PgBouncer"):
        with Ours(rig, CELERY_BROKER_URL="") as ours, ExitStack() as stack:
            if name:
                pooled = pgbouncer(rig.folder, "127.0.0.1", rig.port, ours.db.info.dbname)
                ours.installation.env["DATABASE_URL"] = stack.enter_context(pooled)
            stack.enter_context(ours.running())
            timed = stack.enter_context(Timed(ours))
            timed.likes(1, 0)
            idle_cost(ours, name)
            report(f"First webhook after quiet{name}: p95, ms", [p95(timed.likes(WAKINGS, 2.7))])


def latency(rig):
    """The pause is long enough for the delivery task before it to have ended."""
    with Ours(rig, CELERY_BROKER_URL="") as ours, ours.running(), Timed(ours) as timed:
        alone = timed.likes(40, 0.4)
        report("Commit to webhook: median, ms", [median(alone)])
        report("Commit to webhook: p95, ms", [p95(alone)])
        for number in range(100):
            body = {"url": rig.sink_url, "space_id": ours.api.space()}
            ok(ours.api.service.put(f"/webhooks/other-{number}", body))
        among = timed.likes(40, 0.4)
        compare(
            "The median beside 100 endpoints for other spaces", [median(among)], [median(alone)]
        )

        timed.behave = lambda request: (time.sleep(0.1), request.answer())
        started = time.monotonic()
        ours.db.execute(REACT_MANY, [timed.message, 1, 1500])
        timed.wait_for(1580)
        report("Webhooks/s to a receiver that takes 100 ms", [1500 / (time.monotonic() - started)])
