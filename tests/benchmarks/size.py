"""How speed, disk and memory hold up as the data grows."""

import secrets
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil

from tests.benchmarks.report import compare, report
from tests.benchmarks.rig import MESSAGE_ID, ROUNDS, SECONDS, Ours
from tests.support.api import new_id, ok
from tests.support.processes import Installation, is_alive
from tests.support.waiting import eventually

# Triggers are off, so this also writes what they would have.
STORE = """
    SET session_replication_role = replica;
    INSERT INTO message_reactions
    SELECT {message}, 'past-' || m % 9973 + u,
           CASE WHEN (m + u) % 5 = 0 THEN 'dislike' ELSE 'like' END, at, at
    FROM generate_series({base}, {last}) m, generate_series(1, {each}) u,
         LATERAL (SELECT now() - m % 29 * interval '1 day' AS at) dated;
    INSERT INTO chat_reaction_history (user_id, message_id, last_event_at)
    SELECT user_id, message_id, updated_at FROM message_reactions
    WHERE message_id BETWEEN {first_id} AND {last_id};
    INSERT INTO chat_reaction_counts (message_id, likes, dislikes)
    SELECT message_id, count(*) FILTER (WHERE reaction_type = 'like'),
           count(*) FILTER (WHERE reaction_type = 'dislike')
    FROM message_reactions WHERE message_id BETWEEN {first_id} AND {last_id} GROUP BY 1;
    RESET session_replication_role
"""
TABLES = """
    SELECT sum(pg_total_relation_size(oid))::float FROM pg_class
    WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace
"""


def store(ours, messages, each):
    """Adds messages with `each` reactions, and returns the number of the first."""
    base = ours.fresh_messages(messages)
    last = base + messages - 1
    ids = {"message": "m", "first_id": base, "last_id": last}
    ids = {name: MESSAGE_ID.format(number) for name, number in ids.items()}
    ours.db.execute(STORE.format(base=base, last=last, each=each, **ids))
    ours.db.execute("VACUUM ANALYZE")
    ours.db.execute("CHECKPOINT")
    return base


def hot_message(rig):
    with Ours(rig) as ours:
        store(ours, 100_000, 1)
        bases = store(ours, 1, 1_000_000), store(ours, 1, 10)
        with ours.running("--only", "web"):
            reads = [
                [rig.wrk(ours.url, "read", base, 1, connections=1).p50 for base in bases]
                for _ in range(ROUNDS)
            ]
            writes = [ours.write(base=base, messages=1).rate for base in bases]
    compare("Reading counts with 1,000,000 reactions against 10, ms", *zip(*reads, strict=True))
    compare("Reactions/s to those two messages", writes[:1], writes[1:])


def stored(rig):
    """Ten reactions a message. Each round of writes goes to another third of the messages."""
    with Ours(rig) as small, Ours(rig) as large, ExitStack() as stack:
        sizes = {large: 1_000_000, small: 10_000}
        bases = {ours: store(ours, count, 10) for ours, count in sizes.items()}
        writes, reads = {large: [], small: []}, {large: [], small: []}
        for ours in sizes:
            stack.enter_context(ours.running("--only", "web"))
        for number in range(ROUNDS):
            for ours, count in sizes.items():
                share = count // ROUNDS
                writes[ours].append(
                    ours.write(base=bases[ours] + number * share, messages=share).rate
                )
                reads[ours].append(rig.wrk(ours.url, "batch", bases[ours], count).rate)
    compare("Reactions/s at 10,000,000 stored against 100,000", *writes.values())
    compare("Batch reads/s at 10,000,000 stored against 100,000", *reads.values())


def disk(rig):
    """Through the API, with UUIDs for all ids. The text is hex, which PostgreSQL cannot shrink."""
    with Ours(rig, CHAT_ENGINE_REACTION_RATE="off") as ours:
        api, count = ours.api, 20_000

        def size():
            ours.db.execute("VACUUM")
            return ours.value(TABLES)

        def for_each(action, items):
            with ThreadPoolExecutor(4) as threads:
                return list(threads.map(action, items))

        def turn(session):
            api.message(session, role="user", content=secrets.token_hex(100))
            return api.message(session, content=secrets.token_hex(412), metadata={"model": "big"})

        with ours.running():
            users = [new_id() for _ in range(count // 10)]
            empty = size()
            sessions = for_each(lambda user: api.session(members=[user]), users)
            answers = for_each(turn, sessions * 10)
            report("Disk for a turn with 1 KB of text, bytes", [(size() - empty) / count])
        # What the warm-up has logged must not pass for a saving.
        prune(ours)
        rewritten = ours.value(TABLES)
        serve = ours.installation.serve()
        ok(api.service.put("/webhooks/sink", {"url": rig.sink_url}))
        votes = zip(users * 10, answers, strict=True)
        for_each(lambda vote: ok(api.user(vote[0]).react(vote[1], "like")), votes)
        eventually(lambda: ours.value("SELECT count(*) FROM chat_webhook_attempts") == count, 300)
        ours.settle()
        serve.stop()
        report("Disk for a vote, its event and one attempt, bytes", [(size() - rewritten) / count])
        prune(ours)
        report("Disk for a vote after pruning, bytes", [(size() - rewritten) / count])


def prune(ours):
    """And packs the tables that it has emptied, whose room later events would take."""
    script = "from chat_engine.events import log; log.prune()"
    ours.installation.run("shell", "-c", script, CHAT_ENGINE_EVENT_RETENTION_DAYS="0.000001")
    assert ours.value("SELECT count(*) FROM chat_events") == 0
    for table in ("events", "webhook_attempts", "webhook_deliveries", "tally_changes"):
        ours.db.execute(f"VACUUM FULL chat_{table}")


def peak_memory(command, env):
    process = psutil.Popen(command, env=env, stdout=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None and is_alive(process):
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    assert process.wait() == 0
    return peak / 2**20


def memory(rig):
    with Ours(rig) as ours, ours.running():
        ok(ours.api.service.put("/webhooks/sink", {"url": rig.sink_url}))
        own = psutil.Process(ours.serve.popen.pid)
        web, _, worker = sorted(own.children(), key=lambda child: child.pid)
        sizes = {"web": [], "worker": []}
        for seconds in (SECONDS, 9 * SECONDS):
            before = rig.delivered()
            rig.wait_for_deliveries(before + ours.write(seconds=seconds, messages=100_000).events)
            sizes["web"].append(max(child.memory_info().rss for child in web.children()) / 2**20)
            sizes["worker"].append(worker.memory_info().rss / 2**20)
    for name, (once, tenfold) in sizes.items():
        compare(f"Memory of one {name} process at ten times the work, MB", [tenfold], [once])


def start(rig):
    (folder := rig.folder / "start").mkdir()
    times = []
    with Installation(folder) as installation:
        installation.serve().stop()
        for _ in range(ROUNDS):
            started = time.monotonic()
            serve = installation.serve()
            times.append(time.monotonic() - started)
            serve.stop()
    report("`serve` ready on a second start, s", times)
