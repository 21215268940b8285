"""Backups between versions of PostgreSQL, and between schemas."""

import gzip
import os
from contextlib import contextmanager
from pathlib import Path

import pytest

from chat_engine.server import postgres as embedded
from tests.server.test_serve import one_line
from tests.support.databases import external_postgres
from tests.support.packaging import ROOT
from tests.support.processes import Installation, program

pytestmark = pytest.mark.slow

RELEASED = ROOT / "tests/releases/1.0.0/database.sql.gz"
TABLES = (
    "SELECT schemaname, count(*) FROM pg_tables WHERE tablename ~ '^(chat_|message)' GROUP BY 1"
)


def in_schema(url, schema):
    return f"{url}?options=-c%20search_path%3D{schema}"


@pytest.fixture
def older():
    """The folder of the machine's own PostgreSQL, which is older than the bundled one."""
    program("pg_ctlcluster")
    return min(Path("/usr/lib/postgresql").glob("*/bin"))


@contextmanager
def older_postgres(folder, programs, monkeypatch):
    with monkeypatch.context() as patch:
        run = embedded.Postgres._run
        patch.setattr(embedded, "binary", lambda name: programs / name)
        patch.setattr(
            embedded.Postgres,
            "_run",
            lambda self, name, options: run(self, name, [o for o in options if "builtin" not in o]),
        )
        folder.mkdir()
        with external_postgres(folder) as postgres:
            yield postgres


def test_a_backup_crosses_versions_and_schemas(tmp_path, older, monkeypatch):
    path = {"PATH": f"{older}:{os.environ['PATH']}"}
    with (
        external_postgres(tmp_path) as new,
        older_postgres(tmp_path / "old", older, monkeypatch) as old,
    ):
        source = Installation(tmp_path, DATABASE_URL=new.url, **path)
        with source.connect() as db:
            db.execute("CREATE ROLE engine LOGIN; GRANT CREATE ON DATABASE postgres TO engine")
            db.execute("CREATE SCHEMA theirs; CREATE TABLE theirs.secrets ()")
            source.env["DATABASE_URL"] = in_schema(new.url.replace("postgres@", "engine@"), "chat")
            source.output_of("restore", str(RELEASED))
            source.output_of("migrate")
            assert list(dict(db.execute(TABLES).fetchall())) == ["chat"]
            db.execute("UPDATE chat.messages SET content = %s", ['"chat.x, public.y"'])
        source.output_of("backup", "moved.gz")

        target = Installation(tmp_path, DATABASE_URL=old.url, **path)
        target.output_of("restore", "moved.gz")
        exported = target.output_of("export", "--format=jsonl")
        assert exported == source.output_of("export", "--format=jsonl")
        assert "chat.x, public.y" in exported


def test_what_cannot_work_is_one_line_and_leaves_nothing(tmp_path):
    dump = gzip.decompress(RELEASED.read_bytes())
    (tmp_path / "broken.gz").write_bytes(gzip.compress(dump + b"SELECT 1 / 0;\n"))
    (tmp_path / "other.gz").write_bytes(gzip.compress(b"CREATE TABLE other ();\n"))
    with external_postgres(tmp_path) as postgres:
        installation = Installation(tmp_path, DATABASE_URL=in_schema(postgres.url, "chat"))
        for name in ("broken.gz", "other.gz"):
            assert "nothing was restored" in installation.run("restore", name).stderr
        with installation.connect() as db:
            assert db.execute(f"{TABLES} UNION SELECT current_schema(), 0").fetchall() == [
                (None, 0)
            ]
            db.execute("CREATE TABLE public.messages ()")
        assert "search_path" in one_line(
            installation.run("create-key", "k", DATABASE_URL=postgres.url)
        )
        installation.output_of("create-key", "k")
