"""The stand-alone server's database, embedded or external."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import psycopg
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from psycopg.conninfo import make_conninfo

from chat_engine.db import queries
from chat_engine.server import environment
from chat_engine.server.postgres import Postgres

MIGRATION_LOCK = 0x63686174
OUR_SCHEMA = """
    SELECT relnamespace::regnamespace::text FROM pg_class WHERE oid = to_regclass('chat_event_log')
"""


def embedded() -> Postgres | None:
    if not environment.database_is_embedded():
        return None
    return Postgres(environment.data_dir() / "postgres", environment.socket_dir())


def name() -> str:
    return "the embedded database" if environment.database_is_embedded() else "DATABASE_URL"


@contextmanager
def running() -> Iterator[None]:
    server = embedded()
    with server.shared() if server else nullcontext():
        try:
            yield
        finally:
            connection.close()


@contextmanager
def existing() -> Iterator[None]:
    """Refuses unless the engine's tables are there. Reads no settings, since that makes folders."""
    server, config = embedded(), environment.database()
    place = f"{environment.data_dir()} (CHAT_ENGINE_DATA_DIR)" if server else "DATABASE_URL"
    absent = ImproperlyConfigured(f"{place} holds no data of chat-engine. Is it the right one?")
    if server and not server.exists():
        raise absent
    with server.shared() if server else nullcontext():
        try:
            with psycopg.connect(conninfo(config), password=config.get("PASSWORD") or None) as db:
                if not db.execute(OUR_SCHEMA).fetchone():
                    raise absent
        except psycopg.Error as error:
            raise DatabaseError from error
        yield


def conninfo(config: dict[str, Any]) -> str:
    """Django's settings for libpq, less the password."""
    names = {"host": "HOST", "port": "PORT", "user": "USER", "dbname": "NAME"}
    given = {name: config.get(key) or None for name, key in names.items()} | config["OPTIONS"]
    known = {option.keyword.decode() for option in psycopg.pq.Conninfo.get_defaults()}
    return make_conninfo(**{name: value for name, value in given.items() if name in known})


def is_empty() -> bool:
    return not MigrationRecorder(connection).has_table()


def schema() -> str:
    """Where the tables belong, quoted for SQL. It may not exist yet."""
    current, path = queries.rows(
        "SELECT quote_ident(current_schema()), current_setting('search_path')"
    )[0]
    named = [name.strip() for name in path.split(",") if name.strip() not in ('"$user"', '""', "")]
    if not (current or named):
        raise ImproperlyConfigured("DATABASE_URL: its search_path names no schema.")
    return str(current or named[0])


def _require_fitness() -> None:
    if connection.pg_version < 150000:  # type: ignore[attr-defined]
        raise ImproperlyConfigured("DATABASE_URL must lead to PostgreSQL 15 or newer.")
    if queries.value("SHOW server_encoding") not in ("UTF8", "SQL_ASCII"):
        raise ImproperlyConfigured("DATABASE_URL must lead to a database with the encoding UTF8.")
    if is_empty() and "messages" in connection.introspection.table_names():
        raise ImproperlyConfigured(
            "DATABASE_URL has a table `messages` of another program. Use a schema of the engine's "
            "own: end the URL in ?options=-c%20search_path%3Dchat"
        )


def migrate() -> None:
    """Servers that start together take turns."""
    _require_fitness()
    # The lock has a transaction and a connection of its own, which also holds behind PgBouncer.
    with connection.get_new_connection(connection.get_connection_params()) as guard:
        guard.execute("SELECT pg_advisory_xact_lock(%s)", [MIGRATION_LOCK])
        if queries.value("SELECT current_schema() IS NULL"):
            queries.execute(f"CREATE SCHEMA {schema()}")
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", interactive=False, verbosity=0)
