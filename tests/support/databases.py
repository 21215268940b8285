from contextlib import contextmanager
from pathlib import Path

import psycopg
from django.db import connection, transaction

from chat_engine.server.postgres import Postgres
from tests.support.processes import free_port


@contextmanager
def external_postgres(folder):
    """A PostgreSQL on a loopback port, which the product knows only by its `url`."""
    port = free_port()
    options = ["--listen_addresses=127.0.0.1", f"--port={port}"]
    postgres = Postgres(folder / "postgres", Path(f"/tmp/chat-test-{port}/socket"), options)
    postgres.port, postgres.url = port, f"postgres://postgres@127.0.0.1:{port}/postgres"
    with postgres.shared():
        yield postgres


def empty_tables():
    """Django's flush truncates every table and makes the permissions anew, which takes longer
    than most tests do. Only a table that has grown is worth a TRUNCATE.
    """
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(
            "SELECT relname, pg_relation_size(oid) FROM pg_class WHERE relkind = 'r' "
            "AND relnamespace = 'public'::regnamespace AND relname <> ALL (%s)",
            [["auth_permission", "django_content_type", "django_migrations"]],
        )
        sizes = dict(cursor.fetchall())
        statements = [f"DELETE FROM {name}" for name, size in sizes.items() if size]
        if max(sizes.values()) > 256 * 1024:
            statements = [f"TRUNCATE {', '.join(sizes)}"]
        cursor.execute("; ".join(["SET LOCAL session_replication_role = replica", *statements]))


def other_connection():
    """To this process's database. Its transaction lasts until it is closed."""
    return psycopg.connect(**connection.get_connection_params() | {"autocommit": False})


def every_row(db=connection):
    """Of every table, as JSON."""
    with db.cursor() as cursor:
        cursor.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")
        every = (f"SELECT to_jsonb(t)::text FROM {name} t" for (name,) in cursor.fetchall())
        cursor.execute(" UNION ALL ".join(every))
        return [row for (row,) in cursor.fetchall()]
