"""Released migrations stay what they were, and every way to today's schema ends in the same one."""

import subprocess
import sys

import psycopg
import pytest
from django.db import connection, transaction

from tests.insights.test_stats import FROM_ROWS, GROUPINGS, stats
from tests.releases.names import PACKAGES
from tests.releases.test_releases import RELEASES, each_release
from tests.support.databases import external_postgres
from tests.support.packaging import ROOT

DEFINITIONS = """
    SELECT pg_get_functiondef(oid) FROM pg_proc WHERE proname ^@ 'chat_'
    UNION ALL SELECT pg_get_triggerdef(oid, true) FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT viewname || definition FROM pg_views WHERE viewname ^@ 'chat_'
"""
TABLES = """
    SELECT concat_ws(' ', relname, relpersistence, attname, format_type(atttypid, atttypmod),
                     attnotnull, attoptions, pg_get_expr(adbin, adrelid))
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped
    LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
    WHERE relkind = 'r' AND relname ~ '^(chat_|message)'
    UNION ALL SELECT indexdef FROM pg_indexes WHERE tablename ~ '^(chat_|message)'
    UNION ALL SELECT concat_ws(' ', conname, convalidated, confdeltype, confrelid::regclass)
    FROM pg_constraint WHERE conrelid::regclass::text ~ '^(chat_|message)' AND contype <> 'n'
"""
DROP_ALL = """
    SELECT format('DROP FUNCTION IF EXISTS %s CASCADE', oid::regprocedure) FROM pg_proc
    WHERE proname ^@ 'chat_'
    UNION ALL SELECT 'DROP VIEW ' || viewname FROM pg_views WHERE viewname ^@ 'chat_'
"""


def schema(db):
    return {row for query in (DEFINITIONS, TABLES) for (row,) in db.execute(query).fetchall()}


def test_a_migrated_database_holds_what_the_sql_files_say_and_no_more(sql):
    migrated = set(sql(DEFINITIONS))
    paths = (path for package in PACKAGES for path in (ROOT / package).rglob("sql/*.sql"))
    current = [path.read_text() for path in paths if "migrations" not in path.parts]
    with transaction.atomic():
        for (statement,) in sql(DROP_ALL):
            sql(statement)
        sql("SET LOCAL check_function_bodies = off")
        for text in current:
            if "CREATE OR REPLACE" in text:
                sql(text)
        assert set(sql(DEFINITIONS)) == migrated, "Run scripts/freeze_sql.py for a new migration"
        transaction.set_rollback(True)


@pytest.fixture
def restored(release, installation):
    with installation.postgres.shared():
        installation.output_of("restore", str(release / "database.sql.gz"))
        with installation.connect() as db:
            yield db


@each_release
@pytest.mark.slow
def test_an_upgrade_ends_in_the_schema_of_a_fresh_install(installation, release, restored, db):
    installation.output_of("migrate")
    connection.ensure_connection()
    assert schema(restored) == schema(connection.connection)
    assert restored.execute("SELECT FROM chat_removal('user', 'gone')").rowcount == 1
    if release.name in ("1.0.0", "1.1.0"):
        # Those kept no record, and their logs tell of one erased user and one deleted message.
        assert restored.execute("SELECT FROM chat_removals").rowcount == 2


@each_release
@pytest.mark.slow
def test_its_migrations_still_make_the_schema_that_it_shipped(installation, restored, tmp_path):
    applied = "SELECT app, max(name) FROM django_migrations WHERE app ^@ 'chat_' GROUP BY app"
    steps = "; ".join(
        f"call_command('migrate', {app!r}, {name!r})" for app, name in restored.execute(applied)
    )
    script = f"from django.core.management import call_command; {steps}"
    command = [sys.executable, "-m", "django", "shell", "--settings=chat_engine.settings"]
    with external_postgres(tmp_path) as empty, psycopg.connect(empty.url) as again:
        env = installation.env | {"DATABASE_URL": empty.url}
        subprocess.run([*command, "-c", script], env=env, check=True)
        assert schema(again) == schema(restored)


@pytest.mark.parametrize("release", RELEASES[:1])
@pytest.mark.slow
def test_the_upgrade_repairs_what_had_drifted(installation, restored):
    restored.execute("SELECT chat_fold_tallies(1000)")
    restored.execute("""
        UPDATE chat_message_tallies SET likes = likes - 3000;
        UPDATE chat_tallies SET likes = likes - 3000;
        UPDATE messages SET metadata = '{"model": "edited"}';
        DELETE FROM chat_reaction_history;
        DELETE FROM chat_emoji_counts
    """)
    installation.serve("--only", "web")
    for group_by in GROUPINGS:
        from_rows = stats(installation.api, f"group_by={group_by}&{FROM_ROWS}")
        assert stats(installation.api, f"group_by={group_by}") == from_rows != []
    assert "reaction" in [
        row["kind"] for row in installation.api.service.all("/users/alice/reactions")
    ]
    assert installation.output_of("rebuild-counts") == "0 counts differed."
