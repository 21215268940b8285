"""How long the upgrade from release 1.0.0 takes, and how long it holds up a like."""

import time
from concurrent.futures import ThreadPoolExecutor

from tests.benchmarks.report import report
from tests.benchmarks.rig import Contender, Ours, message_id
from tests.benchmarks.size import store
from tests.support.packaging import ROOT
from tests.support.processes import Installation

REACT = "SELECT chat_react(%s, %s, NULL, 'like', NULL, NULL, NULL, NULL)"
NOTE_ALL = """
    INSERT INTO chat_tally_changes (message_id, day, tag, likes, dislikes)
    SELECT message_id, updated_at::date, '', 1, 0 FROM message_reactions
"""
FILES = """
    SELECT array_agg(pg_relation_filenode(name::regclass))
    FROM unnest('{messages, message_reactions, chat_sessions, chat_events}'::text[]) name
"""


class Released(Contender):
    add_messages = Ours.add_messages


def upgrade(rig):
    with Released(rig) as old, ThreadPoolExecutor(1) as beside:
        installation = Installation(rig.folder, DATABASE_URL=old.database_url)
        installation.output_of("restore", ROOT / "tests/releases/1.0.0/database.sql.gz")
        message = message_id(store(old, 500_000, 2))
        old.db.execute(NOTE_ALL)
        while old.value("SELECT EXISTS (SELECT FROM chat_tally_changes)"):
            old.db.execute("SELECT chat_fold_tallies(5000)")
        old.db.execute("VACUUM ANALYZE")
        before, started, waits = old.value(FILES), time.monotonic(), []
        migrating = beside.submit(installation.output_of, "migrate")
        while not migrating.done():
            asked = time.monotonic()
            old.db.execute(REACT, [message, f"meanwhile-{len(waits)}"])
            waits.append(time.monotonic() - asked)
            time.sleep(0.01)
        migrating.result()
        assert old.value(FILES) == before, "a table was rewritten"
    report("Upgrading 1,000,000 reactions from 1.0.0, s", [time.monotonic() - started])
    report("The longest that a like waited meanwhile, ms", [max(waits) * 1000])
