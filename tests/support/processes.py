"""Real processes of the product, each test's on a data folder and ports of their own."""

import atexit
import hashlib
import itertools
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from unittest import mock

import psutil
import psycopg
import pytest
import requests

from chat_engine.server import database
from tests.support.api import Api
from tests.support.waiting import eventually

COMMAND = str(Path(sys.executable).with_name("chat-engine"))
JWT_SECRET = "a secret for tests, long enough for HS256"
NEW_KEY = """
    INSERT INTO chat_service_keys (name, prefix, digest, read_only) VALUES ('tests', %s, %s, false)
"""

# Below the range that the system hands to outgoing connections, and apart for each test process.
_first = 20000 + 1000 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_ports = itertools.cycle(range(_first, _first + 1000, 2))


def free_port():
    for port in _ports:
        with socket.socket() as probe, suppress(OSError):
            probe.bind(("127.0.0.1", port))
            return port
    raise AssertionError("unreachable")


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def program(name):
    """The path of a program that only some machines have."""
    if path := shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin"):
        return path
    if os.environ.get("CI"):
        pytest.fail(f"{name} is not installed")
    return pytest.skip(f"{name} is not installed")


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Process:
    def __init__(self, command, **options):
        self.log = tempfile.NamedTemporaryFile(suffix=".log")  # noqa: SIM115
        self.popen = subprocess.Popen(
            command, stdout=self.log, stderr=self.log, start_new_session=True, **options
        )

    @property
    def output(self):
        return Path(self.log.name).read_text()

    def wait_until(self, probe):
        eventually(lambda: self.popen.poll() is not None or probe(), timeout=90)
        assert self.popen.poll() is None, self.output
        return self

    def wait_for(self, text):
        return self.wait_until(lambda: text in self.output)

    def family(self):
        own = psutil.Process(self.popen.pid)
        return [own, *own.children(recursive=True)]

    def without_postgres(self):
        """Its family, less the database, whose backends come and go."""
        found = []
        for process in self.family():
            with suppress(psutil.NoSuchProcess):
                found += [process] if process.name() != "postgres" else []
        return found

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(number)
        return self.popen.wait(60)

    def kill(self):
        """kill -9 for it and all that it started."""
        with suppress(psutil.NoSuchProcess):
            for process in self.family():
                with suppress(psutil.NoSuchProcess):
                    process.kill()
        self.popen.wait()


def over_http(url):
    def send(method, path, data, headers):
        return requests.request(method, url + path, data=data, headers=headers, timeout=60)

    return send


@cache
def migrated_data():
    folder = Path(tempfile.mkdtemp(prefix="chat-test-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with Installation(folder) as installation:
        installation.output_of("migrate")
    shutil.rmtree(folder / "data/secrets")
    return folder / "data"


class Installation:
    """A data folder with settings, and the commands that run on it."""

    def __init__(self, folder, command=COMMAND, **env):
        self.folder = folder
        self.command = command
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.processes = []
        self._is_copied = False
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(
                ("CHAT_ENGINE_", "DJANGO_", "CELERY_", "PYTHONPATH", "PYTHONDONT")
            )
        }
        self.env = {
            **inherited,
            "CHAT_ENGINE_DATA_DIR": str(folder / "data"),
            "CHAT_ENGINE_JWT_SECRET": JWT_SECRET,
            "CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS": "127.0.0.0/8",
            "CHAT_ENGINE_ATPROTO_PLC_URL": "http://127.0.0.1:9",
            **env,
        }

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            process.kill()
            if "PYTEST_VERSION" in os.environ:
                lines = process.output.splitlines(keepends=True)
                print("".join(line for line in lines if '"level": "info"' not in line)[-3000:])
        if postgres := self.postgres:
            postgres.close()

    def run(self, *arguments, **env):
        return subprocess.run(
            [self.command, *arguments],
            env={**self.env, **env},
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=120,
        )

    def output_of(self, *arguments):
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def start(self, *arguments):
        self.processes.append(Process([self.command, *arguments], env=self.env, cwd=self.folder))
        return self.processes[-1]

    def serve(self, *arguments):
        """Only a command or a folder of the test's choice makes its own database."""
        data = self.folder / "data"
        plain = (self.command, self.env["CHAT_ENGINE_DATA_DIR"]) == (COMMAND, str(data))
        if plain and not (data.exists() or "DATABASE_URL" in self.env):
            subprocess.run(["cp", "-a", migrated_data(), data], check=True)
            self._is_copied = True
        return self.start("serve", "--port", str(self.port), *arguments).wait_for("Ready on")

    @cached_property
    def api(self):
        return Api(over_http(self.url), self._new_key(), JWT_SECRET)

    def _new_key(self):
        """Where the test's own `serve` has made the tables, a row is quicker than a command."""
        if not (self.processes and self._is_copied):
            return self.output_of("create-key", "tests")
        key = f"cek_{secrets.token_urlsafe(32)}"
        with self.connect() as db:
            db.execute(NEW_KEY, [key[:12], hashlib.sha256(key.encode()).hexdigest()])
        return key

    @property
    def postgres(self):
        with mock.patch.dict(os.environ, self.env, clear=True):
            return database.embedded()

    def connect(self):
        url = self.env.get("DATABASE_URL")
        where = {} if url else {"host": str(self.postgres.socket_dir), "user": "postgres"}
        return psycopg.connect(url or "", autocommit=True, **where)
