"""The database as plain SQL, made and loaded with PostgreSQL's own programs."""

import gzip
import os
import re
import shutil
import subprocess
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from django.core.management.base import CommandError
from django.db import connection
from psycopg.conninfo import make_conninfo

from chat_engine.db import queries
from chat_engine.files import replacing
from chat_engine.server import database, postgres

DUMP_OPTIONS = ("--no-owner", "--no-acl", "--exclude-table-data=chat_rate_hits")
# What only newer servers and programs know.
LEFT_OUT = re.compile(rb"SET transaction_timeout |\\(un)?restrict ")
OUR_TABLE = re.compile(rb"CREATE TABLE (.+)\.chat_event_log \(")


def back_up(path: Path) -> None:
    try:
        with replacing(path, 0o600) as file, gzip.GzipFile("", "wb", 6, file) as packed:
            with _start(
                "pg_dump", f"--schema={database.schema()}", *DUMP_OPTIONS, stdout=subprocess.PIPE
            ) as dump:
                assert dump.stdout is not None
                shutil.copyfileobj(dump.stdout, packed)
            if dump.returncode:
                raise CommandError("pg_dump failed, and no backup was written.")
    except OSError as error:
        raise CommandError(f"Cannot write {path}: {error.strerror}") from None


def restore(path: Path) -> None:
    if not database.is_empty():
        raise CommandError("The database is not empty. Restore into a new data folder or database.")
    try:
        with gzip.open(path) as lines:
            found = next(filter(None, map(OUR_TABLE.match, lines)), None)
            if found is None:
                raise CommandError("That is not a backup of chat-engine, so nothing was restored.")
            lines.seek(0)
            _load(_moved(lines, found[1], database.schema().encode()))
    except (OSError, EOFError, zlib.error) as error:
        raise CommandError(
            f"Cannot read {path} as a backup, so nothing was restored: {error}"
        ) from None


def _moved(lines: Iterable[bytes], old: bytes, new: bytes) -> Iterator[bytes]:
    """The dump for another schema. Rows pass as they are."""
    if queries.value("SELECT current_schema() IS NULL"):
        yield b"CREATE SCHEMA %s;\n" % new
    qualified = re.compile(rb"(?<![\w.])%s\." % re.escape(old))
    about_it = (b"CREATE SCHEMA %s;" % old, b"COMMENT ON SCHEMA %s " % old)
    in_rows = False
    for line in lines:
        if in_rows:
            yield line
            in_rows = line != b"\\.\n"
        elif not (LEFT_OUT.match(line) or line.startswith(about_it)):
            yield qualified.sub(lambda match: new + b".", line)
            in_rows = line.startswith(b"COPY ")


def _load(lines: Iterable[bytes]) -> None:
    options = ("--quiet", "--no-psqlrc", "--set=ON_ERROR_STOP=1", f"--output={os.devnull}")
    with suppress(BrokenPipeError), _start("psql", *options, stdin=subprocess.PIPE) as psql:
        assert psql.stdin is not None
        psql.stdin.write(b"BEGIN;\n")
        psql.stdin.writelines(lines)
        # Reached only if the whole file was read.
        psql.stdin.write(
            b"COMMIT;\n\\set ON_ERROR_STOP 0\nSET client_min_messages = error;\nANALYZE;\n"
        )
    if psql.returncode:
        raise CommandError("That is not a backup that fits this database, so nothing was restored.")


def _start(
    program: str, *arguments: str, stdin: int | None = None, stdout: int | None = None
) -> subprocess.Popen[bytes]:
    config = connection.settings_dict
    where = {
        "host": config["HOST"],
        "port": config["PORT"],
        "user": config["USER"],
        "dbname": config["NAME"],
    }
    target = make_conninfo(
        **{name: value for name, value in where.items() if value} | config["OPTIONS"]
    )
    env = os.environ | ({"PGPASSWORD": config["PASSWORD"]} if config["PASSWORD"] else {})
    command = [_find(program), *arguments, "--no-password", f"--dbname={target}"]
    return subprocess.Popen(command, stdin=stdin, stdout=stdout, env=env)


def _find(program: str) -> str | Path:
    """The wheel's programs lack TLS, so an external server gets the machine's own if they fit."""
    if database.embedded():
        return postgres.binary(program)
    needed = int(queries.value("SHOW server_version_num")) // 10000
    for found in filter(None, [shutil.which(program), postgres.binary(program)]):
        said = subprocess.run([found, "--version"], capture_output=True, text=True).stdout
        if (version := re.search(r"\d+", said)) and (
            program == "psql" or int(version[0]) >= needed
        ):
            return found
    raise CommandError(f"Put pg_dump {needed} or newer on the PATH: the server is that new.")
