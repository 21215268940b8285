"""How long the upgrade from the previous release takes, and how long it holds up a vote."""

import time
from concurrent.futures import ThreadPoolExecutor

import psycopg

from tests.benchmarks.report import report
from tests.benchmarks.rig import Contender, Ours, message_id
from tests.benchmarks.size import store
from tests.releases.previous import install_previous
from tests.support.api import ok
from tests.support.processes import Installation

NOTE_ALL = """
    INSERT INTO chat_tally_changes (message_id, slot, tag, likes, dislikes)
    SELECT message_id, date_trunc('hour', updated_at), '', 1, 0 FROM message_reactions
"""
FILES = """
    SELECT array_agg(pg_relation_filenode(name::regclass))
    FROM unnest('{messages, message_reactions, chat_sessions, chat_events}'::text[]) name
"""


class Released(Contender):
    add_messages, settle = Ours.add_messages, Ours.settle


def upgrade(rig):
    """The previous release serves. For the first 5 seconds, an open transaction is in the way."""
    folder = rig.folder / "previous"
    folder.mkdir()
    with (
        Released(rig) as old,
        Installation(folder, install_previous(folder), DATABASE_URL=old.database_url) as serving,
        psycopg.connect(old.database_url) as analyst,
        ThreadPoolExecutor(1) as beside,
    ):
        serving.serve()
        message = message_id(store(old, 500_000, 2))
        old.db.execute(NOTE_ALL)
        old.settle()
        old.db.execute("VACUUM ANALYZE")
        ok(serving.api.user("user-0").react(message, "like"))
        analyst.execute("SELECT count(*) FROM messages")
        before, started, waits = old.value(FILES), time.monotonic(), []
        new = Installation(folder, DATABASE_URL=old.database_url)
        migrating = beside.submit(new.output_of, "migrate")
        while not migrating.done():
            asked = time.monotonic()
            ok(serving.api.user(f"user-{len(waits) % 1000}").react(message, "dislike"))
            waits.append(time.monotonic() - asked)
            if asked > started + 5:
                analyst.rollback()
        migrating.result()
        seconds = time.monotonic() - started
        assert old.value(FILES) == before, "a table was rewritten"
    report("Upgrading 1,000,000 votes from the previous release, s", [seconds])
    report(f"The longest that one of {len(waits)} votes waited meanwhile, ms", [max(waits) * 1000])
