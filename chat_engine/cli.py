"""The `chat-engine` command: Django's command line, with the database brought up around it."""

import gc
import os
import signal
import sys
from contextlib import ExitStack

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import DatabaseError

from chat_engine import conf
from chat_engine.errors import Problem
from chat_engine.server import database, environment

WITHOUT_DATABASE = {"help", "version", "check", "listen", "token", "serve", "verify"}
# These leave an empty database as they find it.
WITHOUT_SCHEMA = {"migrate", "makemigrations", "showmigrations", "sqlmigrate", "dbshell", "restore"}


def main() -> None:
    # With the default of 700, a tenth of the start goes to collecting what imports leave alive.
    gc.set_threshold(20_000)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "chat_engine.settings")
    command, *arguments = sys.argv[1:] or ["help"]
    if not command.startswith("-"):
        command = command.replace("-", "_")
    # Settings are read before the options are, and again in each child process.
    os.environ[environment.DEMO_FLAG] = "1" if command == "serve" and "--demo" in arguments else ""
    # As an exception, so that the embedded database is stopped on the way out.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        _run(command, arguments)
    except ImproperlyConfigured as error:
        sys.exit(f"chat-engine: {error}")
    except (Problem, DatabaseError) as error:
        if "--traceback" in arguments:
            raise
        fault = str(error.__cause__ or "").partition("\n")[0]
        reason = f"cannot use {database.name()}: {fault}" if fault else error
        sys.exit(f"chat-engine: {reason}")
    except KeyboardInterrupt:
        sys.exit(130)


def _run(command: str, arguments: list[str]) -> None:
    django.setup()
    for setting in conf.ALL.values():
        _ = setting.value
    only_asks = command.startswith("-") or {"-h", "--help"} & set(arguments)
    with ExitStack() as stack:
        if command not in WITHOUT_DATABASE and not only_asks:
            stack.enter_context(database.running())
            if command not in WITHOUT_SCHEMA and database.is_empty():
                database.migrate()
        execute_from_command_line(["chat-engine", command, *arguments])
