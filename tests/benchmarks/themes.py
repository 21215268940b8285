"""Sorting 100,000 comments with the default model, while votes and webhooks go on."""

import random
import time
from statistics import median

import psutil

from tests.benchmarks.quiet import Timed
from tests.benchmarks.report import compare, report
from tests.benchmarks.rig import Ours
from tests.outside.topics import COMPLAINTS, TOPICS, labelled
from tests.support.api import ok

PLACED = "SELECT count(*) FROM chat_theme_comments"


def add_comments(ours, start, count):
    """No two are the same."""
    dice, texts = random.Random(start), [*labelled(TOPICS), *labelled(COMPLAINTS)]
    with (path := ours.rig.folder / "comments.csv").open("w") as file:
        print("message_id,user_id,reaction_type,comment", file=file)
        for n in range(start, start + count):
            print(f'm-{n // 50},user-{n},dislike,"{dice.choice(texts)} ({n})"', file=file)
    ours.installation.output_of("import", path, "-v0")


def themes(rig):
    with Ours(rig, CHAT_ENGINE_THEMES_MODEL="default") as ours, ours.running():
        serve, seconds, peak, done = psutil.Process(ours.serve.popen.pid), [], 0, 0

        def latencies():
            votes = ours.write(connections=8, pause=100, messages=2000)
            with Timed(ours) as timed:
                delays = timed.likes(20, 0.3)
            ok(ours.api.service.delete("/webhooks/timed"))
            return votes.p50, median(delays)

        quiet = latencies()
        for total in (10_000, 100_000):
            add_comments(ours, done, total - done)
            started, busy = time.monotonic(), latencies()
            while ours.value(PLACED) < total:
                worker = max(serve.children(), key=lambda child: child.pid)
                peak = max(peak, sum(p.memory_info().rss for p in [worker, *worker.children()]))
                time.sleep(0.2)
            seconds.append((time.monotonic() - started) * 1000 / (total - done))
            done = total
        compare(
            "Seconds for 1,000 comments, up to 100,000 against 10,000",
            *([s] for s in seconds[::-1]),
        )
        report("Memory of the worker with its model, MB", [peak / 2**20])
        for name, during, before in zip(("vote", "webhook"), busy, quiet, strict=True):
            compare(f"A {name}'s median meanwhile, against before, ms", [during], [before])
        report("GET /themes, ms", [ours.api.service.get("/themes").elapsed.total_seconds() * 1000])
        report("Themes", [len(ours.api.service.read("/themes")["results"])])
