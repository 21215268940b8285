"""The calls that a chat really makes, beside our vote and beside the baseline."""

import os
import time
from collections import defaultdict
from itertools import count

from chat_engine_client import Client
from tests.benchmarks.report import compare
from tests.benchmarks.rig import ROUNDS, USERS, Baseline, Ours
from tests.support.api import ok

PAGED, TURNS = 2000, 8000
# Of a page's 20 messages, four have a vote. In the first of two sets of pages, one has an emoji.
VOTED, WITH_EMOJI = range(0, 2 * PAGED, 5), range(0, PAGED, 20)
TURN, PAGE = "Turns/s", "Pages of 20 counts/s"
runs = count(1)


def furnish(ours, baseline):
    members = [f"user-{n}" for n in range(USERS)]
    for start in range(0, 2 * PAGED, 500):
        session = {"session_id": f"paged-{start}"}
        messages = [
            session | {"message_id": f"page-{n}", "role": "user"} for n in range(start, start + 500)
        ]
        turn = {"sessions": [session | {"members": members}], "messages": messages}
        ok(ours.api.service.post("/messages", turn))
    for n in VOTED:
        ok(ours.api.user(members[n % USERS]).react(f"page-{n}", "like"))
    for n in WITH_EMOJI:
        ok(ours.api.user(members[n % USERS]).add("🎉", message_id=f"page-{n}"))
    baseline.db.execute(f"""
        INSERT INTO baseline_chat VALUES ('paged');
        INSERT INTO baseline_seat (chat_id, user_id)
        SELECT 'paged', 'user-' || n FROM generate_series(0, {USERS}) n;
        INSERT INTO baseline_line (message_id, session_id, role, content, metadata, created_at)
        SELECT 'page-' || n, 'paged', 'user', '', '{{}}', now()
        FROM generate_series(0, {2 * PAGED}) n;
        INSERT INTO baseline_mark (line_id, user_id, kind)
        SELECT 'page-' || n, 'user-1', 'like' FROM unnest(ARRAY{[*VOTED, *WITH_EMOJI]}) n;
        ANALYZE
    """)


def turn_rate(contender, **options):
    before = (stored := contender.count_messages)()
    turns = contender.rig.wrk(contender.url, "turns", next(runs), 0, **options)
    # Requests that were under way when wrk stopped still commit.
    time.sleep(0.3)
    assert stored() - before >= 2 * turns.requests
    return turns.rate


def page_rate(contender, first=0, **options):
    return contender.rig.wrk(contender.url, "page", first, PAGED, **options).rate


def client_rate(ours):
    """One client, from its first `record` until all is stored. A chat has five turns."""
    engine, before, run = Client(ours.url, ours.api.key), ours.count_messages(), next(runs)
    chats, started = defaultdict(list), time.monotonic()
    for n in range(TURNS):
        history = chats[chat := n % (TURNS // 5)]
        history.append({"role": "user", "content": "What is new?"})
        history.append({"role": "assistant", "content": "An answer " * 100})
        engine.record(f"{run}-{chat}", history, user_id=f"user-{chat}", metadata={"model": "big"})
    assert engine.flush(120)
    rate = TURNS / (time.monotonic() - started)
    assert ours.count_messages() - before == 2 * TURNS
    return rate


def chats(rig):
    """The machine's speed drifts, so our calls take turns in short runs."""
    found = defaultdict(list)
    with Ours(rig) as ours, Baseline(rig) as baseline:
        for number in range(ROUNDS):
            with ours.running("--only", "web"):
                baseline.env["BENCH_KEY"] = os.environ["BENCH_KEY"] = ours.api.key
                if number == 0:
                    furnish(ours, baseline)
                # Votes have had their warm-up.
                turn_rate(ours, seconds=1)
                page_rate(ours, seconds=2)
                for _ in range(3):
                    found[ours, PAGE].append(page_rate(ours, seconds=2))
                    found["plain"].append(page_rate(ours, PAGED, seconds=2))
                    found["votes"].append(ours.write(seconds=2).rate)
                    found[ours, TURN].append(turn_rate(ours, seconds=2))
                    found["client"].append(client_rate(ours))
            with baseline.running(worker=False):
                found[baseline, PAGE].append(page_rate(baseline))
                found[baseline, TURN].append(turn_rate(baseline))
    for name in (TURN, PAGE):
        compare(f"{name}, against votes", found[ours, name], found["votes"])
        compare(f"{name}, against the baseline", found[ours, name], found[baseline, name])
    compare(f"{PAGE} without emoji, against votes", found["plain"], found["votes"])
    compare("Turns/s from one client, against votes", found["client"], found["votes"])
