"""How many frames a second the index keeps up with, when 1% are ours."""

import os
import time

import psutil

from tests.atproto.community import Community, new_post
from tests.atproto.network import Network
from tests.atproto.repos import REACTIONS, frame, now, tid
from tests.benchmarks.report import compare, report
from tests.benchmarks.rig import ROUNDS, Ours
from tests.support.waiting import eventually

OURS = 500
COUNT = "SELECT count(*) FROM chat_emoji_reactions"


def stream(network, community, people):
    """Other apps' frames have 4 KB of blocks. Every fifth of ours is on a new post."""
    foreign = {"repo": people[0].did, "ops": [{"path": "app.bsky.feed.like/1"}]}
    noise = frame("#commit", seq=0, time=now(), blocks=os.urandom(4000), **foreign)
    frames = []
    for number in range(OURS):
        repo = people[number % len(people)]
        community.post = community.post if number % 5 else new_post()
        record = community.reaction(repo.did)
        body = repo.commit({f"{REACTIONS}/{tid()}": record})
        seq = len(network.frames) + len(frames) + 100
        frames += [*[noise] * 99, frame("#commit", seq=seq, time=now(), **body)]
    return frames


def firehose(rig):
    """The worker and PostgreSQL are held to one core together."""
    with Network() as network, Ours(rig, **network.env) as ours, ours.running():
        community, people = Community(ours.api), [network.account() for _ in range(100)]
        for repo in people:
            community.admit(repo.did)
        worker = max(psutil.Process(ours.serve.popen.pid).children(), key=lambda child: child.pid)
        backends = ours.value("SELECT array_agg(pid) FROM pg_stat_activity")
        cores = sorted(os.sched_getaffinity(0))
        for task in [*backends, *(thread.id for thread in worker.threads())]:
            os.sched_setaffinity(task, cores[:1])
        rates, sizes, before = [], [], ours.value(COUNT)
        for number in range(1, ROUNDS + 2):
            frames = stream(network, community, people)
            started = time.monotonic()
            network.send_raw(*frames)
            eventually(lambda wanted=before + number * OURS: ours.value(COUNT) == wanted, 300)
            rates.append(len(frames) / (time.monotonic() - started))
            sizes.append(worker.memory_info().rss / 2**20)
        for task in psutil.Process(backends[0]).parent().children():
            task.cpu_affinity(cores)
    report("Firehose frames/s on one core", rates[1:])
    compare(f"Worker memory at {ROUNDS + 1} times the frames, MB", sizes[-1:], sizes[:1])
