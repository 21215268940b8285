"""Ways to make a test's own PostgreSQL ill."""

import os
import signal
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import pytest

from chat_engine.server.postgres import binary
from tests.support.processes import Process, free_port, program

# The mount is seen only in its namespace. In the second one PostgreSQL is not root.
ON_A_SMALL_DISK = """
    mount -t tmpfs -o size=96m disk "$DISK" && exec unshare --map-user=1 --map-group=1 sh -c '
    "$BIN/initdb" -D "$DISK/data" -U postgres --auth=trust --encoding=UTF8 --locale=C &&
    exec "$BIN/postgres" -D "$DISK/data" -h 127.0.0.1 -p "$PORT" -k ""'
"""


@contextmanager
def frozen(postgres):
    main = postgres.process()
    main.send_signal(signal.SIGSTOP)
    children = main.children()
    try:
        _signal(children, signal.SIGSTOP)
        yield
    finally:
        _signal([*children, main], signal.SIGCONT)


def _signal(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


@contextmanager
def away(postgres):
    postgres.stop()
    try:
        yield
    finally:
        postgres.start()


class SmallDiskPostgres:
    def __init__(self, folder):
        unshare = [program("unshare"), "--map-root-user", "--mount"]
        if not os.environ.get("CI") and subprocess.run([*unshare, "true"]).returncode:
            pytest.skip("user namespaces are not allowed")
        (disk := folder / "disk").mkdir()
        port = free_port()
        env = {"PATH": os.environ["PATH"], "DISK": disk, "BIN": binary(""), "PORT": str(port)}
        self.url = f"postgres://postgres@127.0.0.1:{port}/postgres"
        self._process = Process([*unshare, "sh", "-c", ON_A_SMALL_DISK], env=env)
        self._filler = Path(f"/proc/{self._process.popen.pid}/root{disk}/filler")

    def __enter__(self):
        self._process.wait_for("ready to accept connections")
        return self

    def __exit__(self, *error):
        # Not kill -9, which would leave its shared memory behind.
        self._process.stop(signal.SIGQUIT)

    @contextmanager
    def full(self):
        with psycopg.connect(self.url, autocommit=True) as db:
            # Now, since a checkpoint that finds no room ends the server: that is another drill.
            db.execute("CHECKPOINT")
        with self._filler.open("wb", buffering=0) as filler, pytest.raises(OSError, match="space"):
            for _ in range(100):
                filler.write(bytes(2**20))
        yield
        self._filler.unlink()
