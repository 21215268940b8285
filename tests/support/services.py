"""Private copies of the brokers, which tests may stop and break."""

import os
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import kombu

from tests.support.processes import Process, free_port, listens, program

PGBOUNCER = """
[databases]
* = host={host} port={postgres} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 4
"""


@contextmanager
def pgbouncer(folder, host, postgres_port, database):
    """In transaction mode. Yields the database's URL through it."""
    port, config = free_port(), folder / "pgbouncer.ini"
    config.write_text(PGBOUNCER.format(host=host, postgres=postgres_port, port=port))
    as_nobody = ["--user", "nobody"] if os.geteuid() == 0 else []
    pooler = Process([program("pgbouncer"), *as_nobody, config])
    try:
        pooler.wait_until(lambda: listens(port))
        yield f"postgres://postgres@127.0.0.1:{port}/{database}"
    finally:
        pooler.kill()


class Broker:
    def __init__(self, folder):
        self.folder = folder
        self.port = free_port()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()

    def stop(self):
        self.process.kill()

    def freeze(self):
        for process in self.process.family():
            process.send_signal(signal.SIGSTOP)

    def thaw(self):
        for process in self.process.family():
            process.send_signal(signal.SIGCONT)


class Redis(Broker):
    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        command = [program("redis-server"), "--bind", "127.0.0.1", "--port", str(self.port)]
        self.process = Process([*command, "--save", ""], cwd=self.folder)
        self.process.wait_for("Ready to accept")

    def flush(self):
        with kombu.Connection(self.url) as connection:
            connection.default_channel.client.flushall()


class RabbitMQ(Broker):
    @property
    def url(self):
        return f"amqp://guest:guest@127.0.0.1:{self.port}//"

    def __enter__(self):
        # Its own port mapper too, or Erlang would use the machine's, or leave one behind.
        self.mapper_port = str(free_port())
        self.mapper = Process([program("epmd"), "-port", self.mapper_port, "-address", "127.0.0.1"])
        return super().__enter__()

    def __exit__(self, *error):
        self.stop()
        self.mapper.kill()

    def start(self):
        # Debian's command switches to the system's account and folders; the script behind it not.
        debian = Path("/usr/lib/rabbitmq/bin/rabbitmq-server")
        home = self.folder / "rabbitmq"
        home.mkdir(exist_ok=True)
        (home / "plugins").write_text("[].")
        env = {
            "PATH": os.environ["PATH"],
            "HOME": home,
            "ERL_EPMD_PORT": self.mapper_port,
            "RABBITMQ_NODENAME": f"test{self.port}@localhost",
            "RABBITMQ_NODE_IP_ADDRESS": "127.0.0.1",
            "RABBITMQ_NODE_PORT": str(self.port),
            "RABBITMQ_DIST_PORT": str(free_port()),
            "RABBITMQ_MNESIA_BASE": home,
            "RABBITMQ_LOG_BASE": home,
            "RABBITMQ_ENABLED_PLUGINS_FILE": home / "plugins",
            "RABBITMQ_CONFIG_FILE": home / "none.conf",
            "RABBITMQ_CONF_ENV_FILE": home / "none-env.conf",
            "RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS": "-start_epmd false "
            "-kernel inet_dist_use_interface {127,0,0,1}",
        }
        command = [debian if debian.exists() else program("rabbitmq-server")]
        self.process = Process(command, env=env, cwd=home, stdin=subprocess.DEVNULL)
        self.process.wait_until(lambda: listens(self.port))

    def flush(self):
        with kombu.Connection(self.url) as connection:
            connection.default_channel.queue_delete("chat-engine")
