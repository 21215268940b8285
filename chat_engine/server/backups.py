"""The database as plain SQL, made and loaded with PostgreSQL's own programs."""

import gzip
import os
import re
import shutil
import subprocess
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path

from django.core.management.base import CommandError
from django.db import connection

from chat_engine.db import queries
from chat_engine.files import STANDARD, writing
from chat_engine.server import database, postgres

DUMP_OPTIONS = ("--no-owner", "--no-acl", "--exclude-table-data=chat_rate_hits")
# What only newer servers and programs know.
LEFT_OUT = re.compile(rb"SET transaction_timeout |\\(un)?restrict ")
OUR_TABLE = re.compile(rb"CREATE TABLE (.+)\.chat_event_log \(")
MAX_LINES_BEFORE_OUR_TABLE = 100_000
COMPLETE = b"-- PostgreSQL database dump complete"
# Restoring does not migrate, so these two must fit the schema of every release.
# chat_engine/events/history.py reads the comment.
MARK_RESTORED = b"""
    SET LOCAL search_path = %(schema)s;
    COMMENT ON TABLE chat_event_log IS 'restored';
"""
SWITCH_OFF = b"""
    UPDATE chat_webhook_endpoints SET enabled = false;
    UPDATE chat_peers SET due_at = '9999-01-01 00:00+00',
        error = 'Switched off, since this database is a copy. Put the peer again to pull from it.';
"""


def back_up(path: Path) -> None:
    options = (f"--schema={queries.value(database.OUR_SCHEMA)}", *DUMP_OPTIONS)
    # GzipFile would close a failed dump with a valid ending.
    packer = zlib.compressobj(6, wbits=31)
    with writing(path, 0o600) as file:
        if file.isatty():
            raise CommandError("A backup is not for a terminal. Name a file, or redirect it.")
        with _started("pg_dump", *options, stdout=subprocess.PIPE) as dump:
            assert dump.stdout is not None
            while chunk := dump.stdout.read(1 << 16):
                file.write(packer.compress(chunk))
            if dump.wait():
                raise CommandError("pg_dump failed, so there is no backup.")
        file.write(packer.flush())


def restore(path: Path, *, as_copy: bool = False) -> None:
    if path == STANDARD and sys.stdin.isatty():
        raise CommandError("A backup cannot come from a terminal. Name a file, or redirect one.")
    if not database.is_empty():
        raise CommandError("The database is not empty. Restore into a new data folder or database.")
    schema = database.schema().encode()
    ending = [MARK_RESTORED % {b"schema": schema}, SWITCH_OFF if as_copy else b""]
    try:
        with gzip.open(sys.stdin.buffer if path == STANDARD else path) as lines:
            start, old_schema = _read_to_our_table(lines)
            _load(chain(_moved(chain(start, lines), old_schema, schema), ending))
    except (OSError, EOFError, zlib.error) as error:
        name = "standard input" if path == STANDARD else path
        raise CommandError(
            f"Cannot read {name} as a backup, so nothing was restored: {error}"
        ) from None


def _read_to_our_table(lines: Iterable[bytes]) -> tuple[list[bytes], bytes]:
    """What was read, since a pipe cannot give it again, and the table's schema."""
    start = []
    for line in islice(lines, MAX_LINES_BEFORE_OUR_TABLE):
        start.append(line)
        if found := OUR_TABLE.match(line):
            return start, found[1]
    raise CommandError("That is not a backup of chat-engine, so nothing was restored.")


def _moved(lines: Iterable[bytes], old: bytes, new: bytes) -> Iterator[bytes]:
    """The dump for another schema. Rows pass as they are."""
    if queries.value("SELECT current_schema() IS NULL"):
        yield b"CREATE SCHEMA %s;\n" % new
    qualified = re.compile(rb"(?<![\w.])%s\." % re.escape(old))
    about_it = (b"CREATE SCHEMA %s;" % old, b"COMMENT ON SCHEMA %s " % old)
    in_rows = complete = False
    for line in lines:
        if in_rows:
            yield line
            in_rows = line != b"\\.\n"
        elif not (LEFT_OUT.match(line) or line.startswith(about_it)):
            yield qualified.sub(lambda match: new + b".", line)
            in_rows = line.startswith(b"COPY ")
            complete = complete or line.startswith(COMPLETE)
    if not complete:
        raise EOFError("It is cut short.")


def _load(lines: Iterable[bytes]) -> None:
    options = ("--quiet", "--no-psqlrc", "--set=ON_ERROR_STOP=1", f"--output={os.devnull}")
    with suppress(BrokenPipeError), _started("psql", *options, stdin=subprocess.PIPE) as psql:
        assert psql.stdin is not None
        psql.stdin.write(b"BEGIN;\n")
        psql.stdin.writelines(lines)
        # Reached only if the whole file was read.
        psql.stdin.write(
            b"COMMIT;\n\\set ON_ERROR_STOP 0\nSET client_min_messages = error;\nANALYZE;\n"
        )
        psql.communicate()
    if psql.returncode:
        raise CommandError("That is not a backup that fits this database, so nothing was restored.")


@contextmanager
def _started(
    program: str, *arguments: str, stdin: int | None = None, stdout: int | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    """It does not outlive the block, even if it waits for a lock."""
    config = connection.settings_dict
    env = os.environ | ({"PGPASSWORD": config["PASSWORD"]} if config["PASSWORD"] else {})
    command = [_find(program), *arguments, "--no-password", f"--dbname={database.conninfo(config)}"]
    process = subprocess.Popen(command, stdin=stdin, stdout=stdout, env=env)
    try:
        yield process
    finally:
        process.kill()
        process.communicate()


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
