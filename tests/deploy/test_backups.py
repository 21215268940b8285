"""Backups and exports that fail or are cut short, copies, and the manual's drill."""

import gzip
import json
import os
import pty
import re
import resource
import shutil
import signal
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import psycopg
import pytest

from tests.server.test_serve import one_line
from tests.support.api import ok
from tests.support.databases import external_postgres
from tests.support.packaging import ROOT
from tests.support.processes import COMMAND, Installation
from tests.support.waiting import eventually
from tests.test_docs import STRICT

pytestmark = pytest.mark.slow

RELEASED = {name: ROOT / f"tests/releases/{name}/database.sql.gz" for name in ("1.0.0", "1.1.0")}
WAITING = "SELECT pid FROM pg_locks WHERE NOT granted"


def shell(site, script, **env):
    path = f"{Path(COMMAND).parent}:{site.env['PATH']}"
    return subprocess.run(
        ["bash", "-c", STRICT + script],
        env=site.env | {"PATH": path} | env,
        cwd=site.folder,
        capture_output=True,
        text=True,
    )


def succeeds(done):
    assert done.returncode == 0, done.stderr
    return done.stdout


def start(site, *arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([COMMAND, *arguments], env=site.env, cwd=site.folder, **options)


@pytest.fixture(scope="module")
def postgres(tmp_path_factory):
    with external_postgres(tmp_path_factory.mktemp("postgres")) as postgres:
        yield postgres


def on_a_new_database(postgres, folder):
    with psycopg.connect(postgres.url, autocommit=True) as db:
        db.execute(f'CREATE DATABASE "{folder.name}"')
    return Installation(folder, DATABASE_URL=postgres.url.removesuffix("postgres") + folder.name)


@pytest.fixture
def empty(postgres, tmp_path):
    return on_a_new_database(postgres, tmp_path)


@pytest.fixture(scope="module")
def site(postgres, tmp_path_factory):
    """Release 1.1.0's data in today's schema."""
    site = on_a_new_database(postgres, tmp_path_factory.mktemp("site"))
    site.output_of("restore", str(RELEASED["1.1.0"]))
    site.output_of("migrate")
    with site.connect() as db:
        [site.space] = db.execute("SELECT space_id::text FROM chat_peers").fetchone()
    return site


@pytest.fixture
def earlier(tmp_path):
    (tmp_path / "out").mkdir()
    (earlier := tmp_path / "out/file").write_text("earlier")
    yield earlier
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["earlier"]


def writer(site, name, file):
    return {
        "backup": ["backup", str(file)],
        "export": ["export", "--format=jsonl", f"--output={file}"],
        "export-records": ["export-records", site.space, f"--output={file}"],
    }[name]


def test_a_database_or_schema_without_the_tables_is_refused(empty, site):
    with empty.connect() as db:
        db.execute("CREATE TABLE django_migrations ()")
    mistyped = f"{site.env['DATABASE_URL']}?options=-c%20search_path%3Dchta"
    for url in (empty.env["DATABASE_URL"], mistyped):
        done = empty.run("backup", "out.gz", DATABASE_URL=url)
        assert "DATABASE_URL holds no data" in one_line(done)
    done = empty.run("backup", "out.gz", DATABASE_URL=f"{empty.env['DATABASE_URL']}x")
    assert "cannot use DATABASE_URL" in one_line(done)
    assert list(empty.folder.iterdir()) == []


def test_a_backup_is_of_the_schema_that_has_the_tables(site):
    with site.connect() as db:
        db.execute("CREATE SCHEMA first")
    url = f"{site.env['DATABASE_URL']}?options=-c%20search_path%3Dfirst,public"
    succeeds(site.run("backup", "out.gz", DATABASE_URL=url))
    assert b"COPY public.messages " in gzip.decompress((site.folder / "out.gz").read_bytes())


@pytest.mark.parametrize(
    ("name", "number"),
    [
        ("export", signal.SIGTERM),
        ("export", signal.SIGINT),
        ("export", signal.SIGHUP),
        ("export-records", signal.SIGTERM),
        ("backup", signal.SIGTERM),
    ],
)
def test_a_signal_leaves_the_earlier_file(site, earlier, name, number):
    def as_from_a_terminal():
        signal.signal(number, signal.SIG_DFL)

    with site.connect() as db, db.transaction():
        db.execute("LOCK message_reactions, chat_records")
        command = start(site, *writer(site, name, earlier), preexec_fn=as_from_a_terminal)
        eventually(lambda: len(list(earlier.parent.iterdir())) == 2, timeout=60)
        eventually(lambda: db.execute(WAITING).fetchall(), timeout=60)
        command.send_signal(number)
        assert command.communicate(timeout=60) == (b"", b"")
    assert command.returncode == 128 + number


@pytest.mark.parametrize("name", ["backup", "export", "export-records"])
def test_no_room_and_a_closed_pipe_are_one_line(site, earlier, name):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    reader, pipe = os.pipe()
    os.close(reader)
    for file, options in [(earlier, {"preexec_fn": little_room}), ("-", {"stdout": pipe})]:
        command = start(site, *writer(site, name, file), **options)
        [line] = command.communicate()[1].splitlines()
        assert (command.returncode, b"Cannot write" in line) == (1, True)
    os.close(pipe)


def test_a_failed_dump_is_no_valid_gzip(site):
    with site.connect() as db, db.transaction():
        db.execute("LOCK message_reactions")
        command = start(site, "backup", "/dev/stdout")
        eventually(lambda: db.execute(WAITING).fetchall(), timeout=60)
        db.execute(f"SELECT pg_terminate_backend(pid) FROM ({WAITING}) waiting")
        output, errors = command.communicate()
    assert (command.returncode, b"pg_dump failed" in errors) == (1, True)
    assert subprocess.run(["gzip", "-t"], input=output, capture_output=True).returncode


def test_a_dump_that_was_cut_and_then_packed_loads_nothing(empty):
    dump = gzip.decompress(RELEASED["1.1.0"].read_bytes())
    for end in (dump.index(b"\n\\.\n"), dump.index(b"CREATE TRIGGER")):
        (empty.folder / "cut.gz").write_bytes(gzip.compress(dump[:end]))
        assert "nothing was restored: It is cut short" in one_line(empty.run("restore", "cut.gz"))
    with empty.connect() as db:
        assert db.execute("SELECT FROM pg_tables WHERE schemaname = 'public'").rowcount == 0


def test_a_terminal_is_refused(site, empty):
    screen, terminal = pty.openpty()
    for command in (
        start(site, "backup", "-", stdout=terminal),
        start(empty, "restore", "-", stdin=terminal),
    ):
        assert b"a terminal" in command.communicate(timeout=60)[1]
        assert command.returncode == 1
    os.close(screen)
    os.close(terminal)


def state(site, schema="public"):
    """Whether any endpoint is on, whether any peer is, and the log's comment."""
    with site.connect() as db:
        db.execute(f"SET search_path = {schema}")
        return db.execute("""
            SELECT (SELECT bool_or(enabled) FROM chat_webhook_endpoints),
                   (SELECT bool_or(due_at < '9999-01-01Z' OR error !~ 'Put the peer again')
                    FROM chat_peers),
                   obj_description('chat_event_log'::regclass)
        """).fetchone()


@pytest.mark.parametrize("release", RELEASED)
def test_a_copy_of_a_release_is_switched_off_and_marked(empty, release):
    url = f"{empty.env['DATABASE_URL']}?options=-c%20search_path%3Dchat"
    succeeds(empty.run("restore", str(RELEASED[release]), "--as-copy", DATABASE_URL=url))
    assert state(empty, "chat") == (False, False, "restored")


@pytest.mark.parametrize("flag", ["", "--as-copy"])
def test_a_backup_goes_through_a_pipe(site, empty, flag):
    script = f'chat-engine backup - | DATABASE_URL="$TO" chat-engine restore - {flag}'
    assert succeeds(shell(site, script, TO=empty.env["DATABASE_URL"])) == ""
    assert state(empty) == (not flag, not flag, "restored")
    assert not (site.folder / "-").exists()


UNFIT = """
import sys
from django.core.exceptions import ImproperlyConfigured
from chat_engine import cli, fitness
def refuse():
    raise ImproperlyConfigured("It is unfit.")
fitness.checks.each = fitness.lasting_checks.each = refuse
cli.main()
"""


def test_an_unfit_process_can_still_back_up(site):
    unfit = Installation(site.folder, command=sys.executable, **site.env)
    assert one_line(unfit.run("-c", UNFIT, "create-key", "k")) == "chat-engine: It is unfit."
    unfit.output_of("-c", UNFIT, "backup", "out.gz")


ON_POSTGRESQL_16 = """
from chat_engine import cli
from chat_engine.server import postgres
binary, run = postgres.binary, postgres.Postgres._run
postgres.binary = lambda name: binary(name).parents[2] / "pginstall/bin" / name
postgres.Postgres._run = lambda self, name, options: run(
    self, name, [option for option in options if "builtin" not in option]
)
cli.main()
"""


def test_the_steps_for_another_major_version_work(tmp_path):
    (folder := tmp_path / "with a space").mkdir()
    with Installation(folder) as new:
        old = Installation(folder, command=sys.executable)
        old.output_of("-c", ON_POSTGRESQL_16, "restore", str(RELEASED["1.1.0"]))
        line = one_line(new.run("serve", "--port", str(new.port)))
        assert "is of PostgreSQL 16" in line
        _, backup, *steps = re.findall("`(.*?)`", line)
        old.output_of("-c", ON_POSTGRESQL_16, *backup.split()[1:])
        succeeds(shell(new, "\n".join(steps)))
        assert "alice" in new.output_of("export", "--format=csv")


def test_the_drill_removes_again_what_was_removed_since_the_backup(installation, receiver):
    page = (ROOT / "docs/backups.md").read_text().partition("## A restore drill")[2]
    blocks = re.findall(r"```(?:sh|console)\n(.*?)```", page, re.S)
    subscribe, back_up, restore = (re.sub(r"(?m)^\$ ", "", block) for block in blocks)
    serve, api, folder = installation.serve(), installation.api, installation.folder
    variables = {"URL": installation.url, "HOOK_URL": receiver.url}
    variables["SERVICE"] = f"Authorization: Bearer {api.key}"
    succeeds(shell(installation, subscribe, JSON="Content-Type: application/json", **variables))
    users = ["alice", "bob", "carol", "dora", "guest-of-carol", "guest-of-dora"]
    session, ended = api.session(members=users), api.session(members=users)
    kept, deleted = api.message(session), api.message(session)
    for user in set(users) - {"dora"}:
        for message in (kept, deleted, api.message(ended)):
            ok(api.user(user).react(message, "dislike", comment=f"By {user}"))
    succeeds(shell(installation, back_up))

    # She was erased long before the backup, and came back.
    lines = [{"event": "user.erased", "user_id": "alice", "timestamp": "2020-01-01T00:00:00Z"}]
    for account in ("carol", "dora"):
        merge = {"from_user_id": f"guest-of-{account}", "into_user_id": account}
        ok(api.service.post("/user-merges", merge))
        lines.append(merge | {"timestamp": datetime.now(UTC).isoformat()})
    gone = [f"/messages/{deleted}", f"/messages/{api.message(session)}", f"/sessions/{ended}"]
    for path in ("/users/bob", "/users/carol", *gone):
        ok(api.service.delete(path))
    lines = receiver.wait_for(5) + lines
    (folder / "removals.jsonl").write_text("".join(f"{json.dumps(line)}\n" for line in lines))
    lost = installation.output_of("export", "--format=csv")
    serve.stop()
    shutil.rmtree(folder / "data")

    shutil.copy(ROOT / "docs/examples/redo_removals.py", folder)
    assert "Repeated 7 of 8" in succeeds(shell(installation, restore))
    assert (folder / "drill.csv").read_text().strip() == lost
    assert ("alice" in lost, "dora" in lost) == (True, True)
    succeeds(installation.run("backup", "after.gz", CHAT_ENGINE_DATA_DIR="drill"))
    dump = gzip.decompress((folder / "after.gz").read_bytes()).decode()
    assert [line for line in dump.splitlines() if "bob" in line and "user.erased" not in line] == []
    assert not re.search("By (guest-of-)?carol", dump)
