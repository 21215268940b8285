"""Reactions and webhooks a second, against the baseline and against pgbench."""

import itertools
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from chat_engine.server.postgres import binary
from tests.benchmarks.report import compare, report
from tests.benchmarks.rig import HERE, ROUNDS, SECONDS, USERS, Baseline, Ours, message_id
from tests.support.api import ok

REACT_MANY = """
    SELECT count(chat_react(%s, 'drain-' || n, NULL, 'like', NULL, NULL, NULL, NULL))
    FROM generate_series(%s::int, %s) n
"""


def pgbench(ours):
    variables = ["-D", "turn=-1", "-D", f"base={ours.fresh_messages(10_000)}"]
    options = ["-n", "-M", "prepared", "-c", "15", "-T", str(SECONDS), "-f", HERE / "react.pgbench"]
    before = ours.head()
    output = subprocess.check_output(
        [binary("pgbench"), *options, *variables, ours.database_url], text=True
    )
    assert ours.head() - before == int(re.search(r"processed: (\d+)", output)[1])
    return float(re.search(r"tps = ([\d.]+)", output)[1])


def writes(rig):
    """Web processes alone; then our whole `serve` at half of that rate."""
    rates, textbook, limit = [], [], []
    with Ours(rig) as ours, Baseline(rig) as baseline:
        for _ in range(ROUNDS):
            with ours.running("--only", "web"):
                rates.append(ours.write().rate)
            with baseline.running(worker=False):
                textbook.append(baseline.write().rate)
            limit.append(pgbench(ours))
        compare("Reactions/s, against the baseline", rates, textbook)
        compare("Reactions/s, against pgbench", rates, limit)

        with ours.running():
            report(
                "Reactions/s, beside the worker",
                [(ours.settle(), ours.write().rate)[1] for _ in range(ROUNDS)],
            )
            ours.settle()
            pause = 64 * 1000 / (median(rates) / 2) - 2
            paced = [ours.write(connections=64, pause=pause) for _ in range(ROUNDS)]
        report("Half of the peak: reactions/s", [result.rate for result in paced])
        report("Half of the peak: p50, ms", [result.p50 for result in paced])
        report("Half of the peak: p99, ms", [result.p99 for result in paced])


def end_to_end(rig, contender):
    """From the first request until the last of their webhooks has arrived."""
    base, before = contender.fresh_messages(10_000), rig.delivered()
    result = contender.write(base=base)
    rig.wait_for_deliveries(before + result.events)
    return result.events / (time.monotonic() - result.started)


def drain(rig, ours, events=10_000):
    ok(ours.api.service.put("/webhooks/sink", {"batch_size": 100, "enabled": False}))
    message = message_id(ours.fresh_messages(1))
    for start in range(0, events, 100):
        ours.db.execute(REACT_MANY, [message, start, start + 99])
    ours.settle()
    before, started = rig.delivered(), time.monotonic()
    ok(ours.api.service.put("/webhooks/sink", {"enabled": True}))
    rig.wait_for_deliveries(before + events)
    return events / (time.monotonic() - started)


def webhooks(rig):
    rates, drains, textbook = [], [], []
    with Ours(rig) as ours, Baseline(rig) as baseline:
        for _ in range(ROUNDS):
            with ours.running():
                ok(ours.api.service.put("/webhooks/sink", {"url": rig.sink_url}))
                rates.append(end_to_end(rig, ours))
                drains.append(drain(rig, ours))
                ok(ours.api.service.delete("/webhooks/sink"))
            with baseline.running(worker=True):
                textbook.append(end_to_end(rig, baseline))
    compare("Webhooks/s end to end, against the baseline", rates, textbook)
    compare("Events/s draining in batches of 100, against the baseline", drains, textbook)


def bulk_rate(ours):
    """Two clients send 1,000 changes at a time, as wrk's single votes would have made them."""
    base, numbers, before = ours.fresh_messages(10_000), itertools.count(), ours.head()

    def send(ends_at):
        while time.monotonic() < ends_at:
            turn = next(numbers)
            votes = [
                {
                    "message_id": message_id(base + (user + turn * 7919) % 10_000),
                    "user_id": f"user-{user}",
                }
                for user in (n % USERS for n in range(turn * 333, turn * 333 + 333))
            ]
            votes = [
                vote | {"reaction_type": kind}
                for kind in ("like", "dislike", "none")
                for vote in votes
            ]
            results = ok(ours.api.service.post("/reactions", {"reactions": votes}))["results"]
            assert {result["status"] for result in results} == {200}

    started = time.monotonic()
    with ThreadPoolExecutor(2) as clients:
        list(clients.map(send, [started + SECONDS] * 2))
    return (ours.head() - before) / (time.monotonic() - started)


def kinds(rig):
    votes, emoji, bulk = [], [], []
    with Ours(rig) as ours, ours.running("--only", "web"):
        for _ in range(ROUNDS):
            votes.append(ours.write().rate)
            emoji.append(ours.write("emoji").rate)
            bulk.append(bulk_rate(ours))
    compare("Emoji/s, against votes", emoji, votes)
    compare("Votes/s through POST /reactions, against single calls", bulk, votes)


def contention(rig):
    layouts = {
        "spread": {"layout": {"sessions": 20, "spaces": 20}},
        "one message": {"messages": 1, "layout": {"sessions": 1, "spaces": 1}},
        "one space": {"layout": {"sessions": 20, "spaces": 1}},
    }
    with Ours(rig) as ours, ours.running("--only", "web"):
        for kind in ("votes", "emoji"):
            rates = {name: [] for name in layouts}
            for _ in range(ROUNDS):
                for name, options in layouts.items():
                    rates[name].append(ours.write(kind, **options).rate)
            for name in ("one message", "one space"):
                compare(
                    f"{kind.title()}/s in {name}, against spread out", rates[name], rates["spread"]
                )
