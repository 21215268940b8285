"""The database as plain SQL, made and loaded with PostgreSQL's own programs."""

import gzip
import os
import shutil
import subprocess
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from django.core.management.base import CommandError
from django.db import connection
from psycopg.conninfo import make_conninfo

from chat_engine.files import replacing
from chat_engine.server import database, postgres

DUMP_OPTIONS = ("--no-owner", "--no-acl", "--exclude-table-data=chat_rate_hits")
# What pg_dump 18 writes, and PostgreSQL 15 and 16 do not know.
TOO_NEW = b"SET transaction_timeout = 0;\n"


def back_up(path: Path) -> None:
    try:
        with replacing(path, 0o600) as file, gzip.GzipFile("", "wb", 6, file) as packed:
            with _start("pg_dump", *DUMP_OPTIONS, stdout=subprocess.PIPE) as dump:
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
            _load(lines)
    except (OSError, EOFError, zlib.error) as error:
        raise CommandError(
            f"Cannot read {path} as a backup, so nothing was restored: {error}"
        ) from None


def _load(lines: Iterable[bytes]) -> None:
    options = ("--quiet", "--no-psqlrc", "--set=ON_ERROR_STOP=1", f"--output={os.devnull}")
    with suppress(BrokenPipeError), _start("psql", *options, stdin=subprocess.PIPE) as psql:
        assert psql.stdin is not None
        psql.stdin.write(b"BEGIN;\n")
        psql.stdin.writelines(line for line in lines if line != TOO_NEW)
        # Reached only if the whole file was read.
        psql.stdin.write(b"COMMIT;\nANALYZE;\n")
    if psql.returncode or database.is_empty():
        raise CommandError("That is not a backup that fits this database, so nothing was restored.")


def _start(
    program: str, *arguments: str, stdin: int | None = None, stdout: int | None = None
) -> subprocess.Popen[bytes]:
    # The wheel's programs lack TLS, so an external server gets the machine's own if it has them.
    own = None if database.embedded() else shutil.which(program)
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
    command = [own or postgres.binary(program), *arguments, "--no-password", f"--dbname={target}"]
    return subprocess.Popen(command, stdin=stdin, stdout=stdout, env=env)
