import os
import shutil
from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, connection

from chat_engine import conf, fitness
from chat_engine.demo import setup as demo
from chat_engine.server import database, environment, processes
from chat_engine.server.processes import Listener
from chat_engine.server.supervisor import Supervisor, Target

ROLES = ("web", "streams", "worker")
MAX_WORKERS = 16
LOOPBACK = ("127.0.0.1", "localhost", "::1")
WELCOME = """
Ready on {url}

  API docs  {url}/docs
  Admin     {url}/admin/  (add a login: chat-engine invite EMAIL --role owner)
"""


class Command(BaseCommand):
    help = "Migrate, then run the API, the admin, live streams and a Celery worker."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.allow_abbrev = False
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--workers", type=int, default=min(os.cpu_count() or 1, 4), help="web processes"
        )
        parser.add_argument("--stream-port", type=int, help="for live streams (default: port + 1)")
        parser.add_argument("--grpc-port", type=int, help="for native gRPC (default: none)")
        mode = parser.add_mutually_exclusive_group()
        mode.add_argument("--demo", action="store_true", help="add sample data and logins")
        mode.add_argument("--only", choices=ROLES, help="run one role, as on a machine of its own")

    def handle(self, *, host: str, port: int, workers: int, only: str, **options: Any) -> None:
        if not 1 <= workers <= MAX_WORKERS:
            raise CommandError(f"--workers must be from 1 to {MAX_WORKERS}.")
        if options["demo"] and host not in LOOPBACK:
            raise CommandError(
                f"--demo gives logins to anyone, so it refuses the public address {host}. "
                "Use 127.0.0.1."
            )
        roles = [only] if only else ROLES
        targets: dict[str, Target] = {}
        listeners: list[Listener] = []
        welcome = "Ready on this machine: the worker is running."
        if "web" in roles:
            listeners.append(web := Listener.claim(host, port))
            targets["web"] = partial(processes.web, web, workers)
            welcome = WELCOME.format(url=web.url + settings.PATH_PREFIX)
            _share_metrics(web)
        stream_port = options["stream_port"] or conf.STREAM_PORT.value
        if "streams" in roles:
            listeners.append(streams := _claim_stream_port(host, stream_port, listeners, port))
            targets["streams"] = partial(processes.streams, streams)
            stream_port = streams.port
            if only:
                welcome = f"Ready on {streams.url}, for streams"
        if options["grpc_port"] is not None:
            listeners.append(rpc := _claim_grpc_port(host, options["grpc_port"], roles, listeners))
            targets |= {f"grpc {n + 1}": partial(processes.grpc, rpc) for n in range(workers)}
            welcome += f"  gRPC      {rpc.place}\n"
        _tell_children(conf.STREAM_PORT, stream_port or port + 1)
        if "worker" in roles:
            targets["worker"] = processes.worker
        with database.running():
            database.migrate()
            fitness.checks.each()
            if "web" in roles:
                environment.remember_address(web.url)
            if options["demo"]:
                welcome, targets["receiver"] = demo.set_up(listeners[0].url + settings.PATH_PREFIX)
            else:
                demo.lock_up()
            _supervise(targets, listeners, welcome)


def _claim_stream_port(host: str, chosen: int, web: list[Listener], port: int) -> Listener:
    """Beside the web server, any free port will do: each ticket says where to go."""
    if web and chosen == web[0].port:
        raise CommandError("--stream-port must differ from --port.")
    try:
        return Listener.claim(host, chosen or (web[0].port if web else port) + 1)
    except ImproperlyConfigured:
        if chosen or not web:
            raise
        return Listener.claim(host, 0)


def _claim_grpc_port(host: str, port: int, roles: Sequence[str], taken: list[Listener]) -> Listener:
    if "reactions.rpc" not in settings.INSTALLED_APPS:
        raise CommandError("--grpc-port needs the extra: pip install 'chat-engine-reactions[grpc]'")
    if "web" not in roles or port in [listener.port for listener in taken]:
        raise CommandError("--grpc-port needs the web role, and a port of its own.")
    return processes.GrpcListener.claim(host, port)


def _tell_children(setting: conf.Setting[int], value: int) -> None:
    """A forked child has the settings already; a spawned one reads the environment anew."""
    setting.value = value
    os.environ[setting.name] = str(value)


def _share_metrics(web: Listener) -> None:
    """Must come before prometheus_client is first imported."""
    folder = environment.private_dir(environment.data_dir() / "metrics") / str(web.port)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(folder)


def _supervise(targets: dict[str, Target], listeners: list[Listener], welcome: str) -> None:
    # Imported once here for every child, none of which may share this connection.
    import_module("chat_engine.urls")
    connection.close()
    with Supervisor(targets) as supervisor:
        if supervisor.wait_until(lambda: all(listener.answers() for listener in listeners)):
            print(welcome, flush=True)
        embedded = database.embedded()
        supervisor.watch(also=embedded.start if embedded else lambda: None, check=_check_fitness)


def _check_fitness() -> None:
    # An outage is the children's to report. The next of them must not inherit a connection.
    with suppress(DatabaseError), closing(connection):
        fitness.lasting_checks.each()
