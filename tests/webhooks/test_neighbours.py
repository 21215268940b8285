"""Workers of another installation on one broker, and of earlier releases on one database."""

import subprocess
import threading
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.api import ok
from tests.support.databases import external_postgres
from tests.support.packaging import ROOT
from tests.support.processes import COMMAND, Installation, Process, program
from tests.support.receiver import Receiver
from tests.support.scores import Story
from tests.support.services import RabbitMQ, Redis
from tests.support.waiting import eventually
from tests.webhooks.conftest import Hook

pytestmark = pytest.mark.slow

COMMITS = {"1.0.0": "897c361", "1.1.0": "ef2e241"}
TOO_OLD = "This worker is release 1.0.0, and the database needs 1.1.0 or newer. Stop it."


def start_worker(site, *arguments):
    command = [Path(COMMAND).with_name("celery"), "-A", "chat_engine", "worker", *arguments]
    site.processes.append(Process([*command, "--without-mingle"], env=site.env, cwd=site.folder))
    return site.processes[-1]


def release(version, folder, **env):
    (source := folder / version).mkdir()
    archive = [program("git"), "archive", COMMITS[version], "chat_engine", "reactions", "webhooks"]
    subprocess.run(
        ["tar", "-x"], input=subprocess.check_output(archive, cwd=ROOT), cwd=source, check=True
    )
    return Installation(source, PYTHONPATH=str(source), **env)


@pytest.mark.parametrize("kind", [Redis, RabbitMQ])
def test_no_task_goes_to_another_installation(tmp_path, receiver, kind):
    with ExitStack() as stack:
        broker = stack.enter_context(kind(tmp_path))
        ours = stack.enter_context(Installation(tmp_path, CELERY_BROKER_URL=broker.url))
        ours.serve("--only", "web")
        (tmp_path / "other").mkdir()
        other = stack.enter_context(Installation(tmp_path / "other", CELERY_BROKER_URL=broker.url))
        other.serve("--only", "web")
        theirs = stack.enter_context(Receiver())
        # A copy has the same ids. Each task that strays there renews the lease of its endpoint.
        hook, idle = (
            Hook(ours.api.service, {"url": receiver.url}),
            Hook(other.api.service, {"url": theirs.url}),
        )
        start_worker(ours, "-Q", "chat-engine")
        start_worker(other)
        idle.post("test")
        idle.settle()
        free = "SELECT leased_at FROM chat_webhook_endpoints WHERE lease_holder IS NULL"
        our_db, their_db = stack.enter_context(ours.connect()), stack.enter_context(other.connect())
        before = eventually(lambda: their_db.execute(free).fetchall())
        for count in range(1, 7):
            hook.post("test")
            receiver.wait_for(count)
            eventually(lambda: our_db.execute(free).rowcount)
        assert their_db.execute(free).fetchall() == before


def test_a_worker_of_1_0_stops_and_one_of_1_1_goes_on(tmp_path, receiver, tool):
    with ExitStack() as stack:
        postgres, redis = (
            stack.enter_context(external_postgres(tmp_path)),
            stack.enter_context(Redis(tmp_path)),
        )
        env = {"DATABASE_URL": postgres.url, "CELERY_BROKER_URL": redis.url}
        env["CHAT_ENGINE_SECRET_KEY"] = "one secret key for all three releases, and long enough"
        oldest, previous = (stack.enter_context(release(name, tmp_path, **env)) for name in COMMITS)
        today = stack.enter_context(Installation(tmp_path, **env))

        web, migrated = oldest.serve("--only", "web"), threading.Event()
        too_old = start_worker(oldest)
        ok(oldest.api.service.put("/webhooks/hook", {"url": receiver.url}))
        receiver.behave = lambda request: (migrated.wait(60), request.answer())
        ok(oldest.api.user("under way").react(oldest.api.message(), "like"))
        receiver.wait_for(1)
        web.kill()
        today.serve("--only", "web")
        migrated.set()
        too_old.wait_for(TOO_OLD)
        story = Story(today.api, tool)
        eventually(lambda: story.service.read("/webhooks/hook")["recent_attempts"])

        hook = Hook(story.service, {"url": tool.url, "kind": "langfuse"})
        story.vote("ann", message := story.answer())
        worker = start_worker(previous)
        story.ends_equal(hook)
        receiver.wait_for(2)
        worker.stop()

        start_worker(today)
        story.vote("ann", message, "dislike")
        story.ends_equal(hook)
        receiver.wait_for(3)
        assert [payload["user_id"] for payload in receiver.payloads] == ["under way", "ann", "ann"]
        assert len({request.json["id"] for request in tool.requests}) == 1
        assert TOO_OLD not in worker.output
