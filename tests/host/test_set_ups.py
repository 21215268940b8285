"""Ordinary Django set-ups. All have ATOMIC_REQUESTS, a UUID for a user's key, and time limits."""

import re
import shutil
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg
import pytest
from standardwebhooks import Webhook

from tests.support.databases import external_postgres
from tests.support.packaging import ROOT
from tests.support.processes import Installation, Process
from tests.support.services import Redis

pytestmark = pytest.mark.slow

HERE = Path(__file__).parent
PROGRAMS = Path(sys.executable).parent


@contextmanager
def shop(folder, set_up, database="postgres://", broker="memory://", **env):
    shutil.copytree(HERE / "shop", folder / "shop")
    manual = (ROOT / "docs/django.md").read_text()
    (folder / "shop/apps.py").write_text(
        re.search(r"```python\n(from django.apps.*?)```", manual, re.S)[1]
    )
    env |= {"DATABASE_URL": database, "CELERY_BROKER_URL": broker, "SET_UP": set_up}
    env |= {"DJANGO_SETTINGS_MODULE": "shop.settings", "PYTHONPATH": f"{folder}:{ROOT}"}
    with Installation(folder, str(PROGRAMS / "django-admin"), **env) as host:
        yield host


@pytest.mark.parametrize(
    ("set_up", "pool"),
    [("pool", "threads"), ("replica", "prefork"), ("second-database own-table pool", "prefork")],
)
def test_a_like_ends_in_a_webhook_and_the_hosts_own_work_goes_on(tmp_path, receiver, set_up, pool):
    # Longer than the host's soft time limit.
    receiver.behave = lambda request: (time.sleep(1.2), request.answer())
    with (
        external_postgres(tmp_path) as postgres,
        Redis(tmp_path) as redis,
        shop(tmp_path, set_up, postgres.url, redis.url, HOOK_URL=receiver.url) as host,
        psycopg.connect(postgres.url, autocommit=True) as db,
    ):
        db.execute("CREATE DATABASE chat")
        db.execute("CREATE ROLE reader LOGIN")
        steps = [("check", "--fail-level=WARNING"), ("makemigrations", "shop"), ("migrate",)]
        steps += [("migrate", "--database=chat")] * ("second-database" in set_up)
        script = (
            f"from django.core.management import call_command\nfor s in {steps}: call_command(*s)"
        )
        host.output_of("shell", "-c", script)
        theirs = "SELECT tablename FROM pg_tables WHERE tablename ~ '^(shop|auth|django)_'"
        db.execute(f"GRANT SELECT ON {', '.join(n for (n,) in db.execute(theirs))} TO reader")
        worker = [PROGRAMS / "celery", "-A", "shop", "worker", "-c", "2", "--pool", pool]
        running = Process([*worker, "--without-mingle"], env=host.env, cwd=tmp_path)
        host.processes.append(running)

        secret = host.output_of("shell", "-v0", "-c", (HERE / "shop_day.py").read_text())
        running.kill()
        host.output_of("shell", "-v0", "-c", (HERE / "shop_night.py").read_text())
    liked = [Webhook(secret).verify(request.body, request.headers) for request in receiver.requests]
    assert len(liked) == len({event["message_id"] for event in liked}) == 32


def test_a_clash_of_names_is_told_with_its_way_out(tmp_path):
    with shop(tmp_path, "own-table") as host:
        told = host.run("check").stderr
        assert "'messages' is used by multiple" in told
        assert "CHAT_ENGINE_DATABASE" in told

        (tmp_path / "webhooks").mkdir()
        (tmp_path / "webhooks/__init__.py").touch()
        [line] = host.run("check").stderr.splitlines()
        assert "myproject.webhooks" in line
