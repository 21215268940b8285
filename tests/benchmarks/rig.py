"""The contenders on one PostgreSQL with fsync on, and the load that is put on them."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg
import requests

from chat_engine.server.postgres import Postgres
from tests.support.api import Api
from tests.support.packaging import ROOT
from tests.support.processes import JWT_SECRET, Installation, Process, free_port, listens, program
from tests.support.services import Redis
from tests.support.waiting import eventually

SECONDS = int(os.environ.get("BENCH_SECONDS", 6))
ROUNDS = int(os.environ.get("BENCH_ROUNDS", 3))
USERS = 1500
CONNECTIONS = 16
WEB_WORKERS = 2
PROGRAMS = Path(sys.executable).parent
HERE = Path(__file__).parent

# Message n has the id that load.lua gives it.
MESSAGE_ID = "('00000000-0000-4000-8000-' || lpad(to_hex({}), 12, '0'))::uuid"

NEW_SPACE = """
    INSERT INTO chat_spaces (space_id, quick_emoji) VALUES (gen_random_uuid(), '{}')
    RETURNING space_id
"""
NEW_SESSION = """
    INSERT INTO chat_sessions (session_id, space_id) VALUES (gen_random_uuid(), %s)
    RETURNING session_id
"""


def message_id(number):
    return f"00000000-0000-4000-8000-{number:012x}"


@dataclass
class Result:
    requests: int
    seconds: float
    errors: int
    p50: float
    p99: float
    started: float
    events: int = 0

    @property
    def rate(self):
        return self.requests / self.seconds


class Rig(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        # The port is for PgBouncer alone.
        self.port = free_port()
        options = ["--listen_addresses=127.0.0.1", f"--port={self.port}"]
        self.postgres = Postgres(folder / "postgres", folder / "postgres/socket", options)
        self.enter_context(self.postgres.shared())
        self.redis = self.enter_context(Redis(folder))
        port = free_port()
        self.sink_url = f"http://127.0.0.1:{port}/"
        self.callback(Process([sys.executable, HERE / "sink.py", str(port)]).kill)
        self.tokens = folder / "tokens"
        issuer = Api(None, "", JWT_SECRET)
        self.tokens.write_text("\n".join(issuer.token(f"user-{n}", 86400) for n in range(USERS)))
        self._databases = 0

    def new_database(self):
        self._databases += 1
        url = f"postgres://postgres@/{{}}?host={self.postgres.socket_dir}&port={self.port}"
        with psycopg.connect(url.format("postgres"), autocommit=True) as db:
            db.execute(f"CREATE DATABASE bench{self._databases}")
        return url.format(f"bench{self._databases}")

    def delivered(self):
        return requests.get(self.sink_url).json()

    def wait_for_deliveries(self, count):
        deadline = time.monotonic() + 300
        while self.delivered() < count:
            assert time.monotonic() < deadline, f"{self.delivered()} of {count} were delivered"
            time.sleep(0.05)

    def wrk(self, url, kind, base, count, *, connections=CONNECTIONS, pause=0, seconds=SECONDS):
        options = [
            "-t1",
            f"-c{connections}",
            f"-d{seconds}s",
            "--timeout=10s",
            "-s",
            HERE / "load.lua",
        ]
        arguments = map(str, [self.tokens, kind, base, count, pause])
        started = time.monotonic()
        output = subprocess.check_output(
            [program("wrk"), *options, url, "--", *arguments], text=True
        )
        result = Result(**json.loads(output.splitlines()[-1]), started=started)
        assert result.errors == 0, output
        return result


class Contender(ExitStack):
    """Each run of writes gets messages that nobody has reacted to."""

    def __init__(self, rig):
        super().__init__()
        self.rig = rig
        self.database_url = rig.new_database()
        self.db = self.enter_context(psycopg.connect(self.database_url, autocommit=True))
        self._next_message = 10**8

    def value(self, sql, *params):
        return self.db.execute(sql, params).fetchone()[0]

    def fresh_messages(self, count, **options):
        base, self._next_message = self._next_message, self._next_message + count
        self.add_messages(base, count, **options)
        return base

    def add_members(self, table, session):
        self.db.execute(
            f"INSERT INTO {table} (session_id, user_id) "
            "SELECT %s, 'user-' || n FROM generate_series(0, %s) n",
            [session, USERS],
        )


class Ours(Contender):
    def __init__(self, rig, **env):
        super().__init__(rig)
        env = {"DATABASE_URL": self.database_url, "CELERY_BROKER_URL": rig.redis.url, **env}
        self.installation = Installation(rig.folder, **env)
        self.api, self.url = self.installation.api, self.installation.url

    @contextmanager
    def running(self, *arguments):
        self.serve = self.installation.serve("--workers", str(WEB_WORKERS), *arguments)
        try:
            self.rig.wrk(self.url, "votes", self.fresh_messages(500), 500, seconds=2)
            self.rig.wrk(self.url, "emoji", self.fresh_messages(500), 500, seconds=1)
            if "--only" not in arguments:
                self.settle()
            yield self
        finally:
            self.serve.stop()

    def add_messages(self, base, count, *, sessions=4, spaces=4):
        """In private sessions of which every user is a member."""
        space_ids = [self.value(NEW_SPACE) for _ in range(spaces)]
        ids = [self.value(NEW_SESSION, space_ids[number % spaces]) for number in range(sessions)]
        for session in ids:
            self.add_members("chat_session_members", session)
        self.db.execute(
            f"""
            INSERT INTO messages (message_id, session_id, role, content, metadata)
            SELECT {MESSAGE_ID.format("n")}, (%s::uuid[])[1 + n %% %s], 'assistant', '"An answer"',
                   jsonb_build_object('model', 'model-' || n %% 3)
            FROM generate_series(%s::int, %s) n
            """,
            [ids, sessions, base, base + count - 1],
        )

    def count_messages(self):
        return self.value("SELECT count(*) FROM messages")

    def head(self):
        return self.value("SELECT coalesce(max(id), 0) FROM chat_events")

    def write(self, kind="votes", *, messages=10_000, base=None, layout=(), **options):
        """Checks that each acknowledged request left one event, and the events equal the rows."""
        if base is None:
            base = self.fresh_messages(messages, **dict(layout))
        before = self.head()
        result = self.rig.wrk(self.url, kind, base, messages, **options)
        # Requests that were under way when wrk stopped still commit.
        time.sleep(0.3)
        events = self.value("SELECT count(*) FROM chat_events WHERE id > %s", before)
        under_way = options.get("connections", CONNECTIONS)
        assert 0 <= events - result.requests <= under_way, (events, result)
        assert self.value((HERE / "mismatches.sql").read_text(), before) == 0
        result.events = events
        return result

    def settle(self):
        pending = "SELECT count(*) FROM (SELECT FROM chat_tally_changes LIMIT 1) changes"
        eventually(lambda: self.value(pending) == 0, 600)


class Baseline(Contender):
    def __init__(self, rig):
        super().__init__(rig)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.env = {
            **os.environ,
            "PYTHONPATH": str(ROOT),
            "DJANGO_SETTINGS_MODULE": "tests.benchmarks.baseline.settings",
            "DATABASE_URL": self.database_url,
            "REDIS_URL": rig.redis.url,
            "JWT_SECRET": JWT_SECRET,
            "WEBHOOK_URL": rig.sink_url,
        }
        subprocess.run(
            [PROGRAMS / "django-admin", "migrate", "--run-syncdb", "-v0"], env=self.env, check=True
        )

    @contextmanager
    def running(self, *, worker):
        gunicorn = ["--workers", str(WEB_WORKERS), "--bind", f"127.0.0.1:{self.port}"]
        with ExitStack() as stack:
            web = Process(
                [PROGRAMS / "gunicorn", *gunicorn, "django.core.wsgi:get_wsgi_application()"],
                env=self.env,
            )
            stack.callback(web.kill)
            web.wait_until(lambda: listens(self.port))
            self.rig.redis.flush()
            if worker:
                celery = ["-A", "tests.benchmarks.baseline.tasks", "worker", "-c", str(WEB_WORKERS)]
                stack.callback(Process([PROGRAMS / "celery", *celery], env=self.env).kill)
            before = self.rig.delivered()
            warm_up = self.write(seconds=3)
            if worker:
                self.rig.wait_for_deliveries(before + warm_up.requests)
                time.sleep(0.5)
            yield self

    def add_messages(self, base, count):
        session = self.value("SELECT gen_random_uuid()")
        self.add_members("baseline_member", session)
        self.db.execute(
            f"INSERT INTO baseline_message SELECT {MESSAGE_ID.format('n')}, %s "
            "FROM generate_series(%s::int, %s) n",
            [session, base, base + count - 1],
        )

    def count_messages(self):
        return self.value("SELECT count(*) FROM baseline_line")

    def write(self, base=None, **options):
        result = self.rig.wrk(
            self.url, "votes", base or self.fresh_messages(10_000), 10_000, **options
        )
        result.events = result.requests
        return result
