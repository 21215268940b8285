"""A statement that waits for a table's lock holds up every later one on that table. So a migration
waits only briefly, lets go of all that it holds, and tries again.
"""

import logging
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from django.db import OperationalError
from django.db.migrations import Migration
from django.db.migrations.state import ProjectState
from psycopg.errors import DeadlockDetected, LockNotAvailable

from chat_engine import conf
from chat_engine.db import alias, queries

logger = logging.getLogger(__name__)

LOCK_MILLISECONDS = 150
MAX_PAUSE = 2
TRIES_BETWEEN_LOG_LINES = 15

# Without its statement, which may hold a user's text.
HOLDERS = """
    SELECT format(
        'process %%s (%%s) holds %%s', pid,
        concat_ws(', ', usename, nullif(application_name, ''), backend_type),
        string_agg(DISTINCT relname, ', ')
    ), virtualtransaction
    FROM pg_locks JOIN pg_stat_activity USING (pid)
    JOIN pg_class ON oid = relation AND database = datid
    WHERE granted AND pid <> pg_backend_pid() AND datname = current_database()
      AND relname = ANY (%s) AND pg_table_is_visible(oid)
    GROUP BY pid, usename, application_name, backend_type, virtualtransaction
"""


def arrange(using: str, plan: Iterable[tuple[Migration, bool]] = (), **kwargs: object) -> None:
    """Django has no hook around one migration, and a host project runs its own `migrate`."""
    for migration, _ in plan if using == conf.DATABASE.value else ():
        if migration.atomic and alias.is_ours(migration.app_label):
            vars(migration)["apply"] = partial(_apply, migration.apply, str(migration))


def _apply(apply: Callable[..., Any], name: str, state: ProjectState, editor: Any) -> Any:
    queries.execute(f"SET LOCAL lock_timeout = {LOCK_MILLISECONDS}")
    before: dict[str, str] = {}
    tries = 0
    while True:
        try:
            with alias.atomic():
                after = apply(state.clone(), editor)
                while editor.deferred_sql:
                    editor.execute(editor.deferred_sql.pop(0), None)
                return after
        except OperationalError as error:
            if not isinstance(error.__cause__, LockNotAvailable | DeadlockDetected):
                raise
        editor.deferred_sql.clear()
        now = _holders()
        if tries % TRIES_BETWEEN_LOG_LINES == 1:
            lasting = [now[each] for each in now.keys() & before.keys()]
            blockers = "; ".join(lasting) or "short transactions"
            logger.warning("The migration %s gives way, and will try again: %s", name, blockers)
        before, tries = now, tries + 1
        time.sleep(min(0.3 * tries, MAX_PAUSE))


def _holders() -> dict[str, str]:
    """By their transactions."""
    queries.execute("SELECT pg_stat_clear_snapshot()")
    return {each: holder for holder, each in queries.rows(HOLDERS, [list(alias.tables())])}
