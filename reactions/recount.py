"""Putting stored counts right, while reactions go on.

A reaction and its count change in one transaction, so their difference in any one snapshot is the
error itself. Each part's sql/recount.sql adds that difference, and returns a line per correction.
"""

from collections.abc import Iterator

from chat_engine.db import locks, queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import bulk_write

PARTS_WITH_COUNTS = ("reactions", "reactions.emoji", "reactions.insights.figures")


def rebuild_counts() -> Iterator[str]:
    for part in PARTS_WITH_COUNTS:
        yield from _recount(part)


@bulk_write
def _recount(part: str) -> list[str]:
    # Two rebuilds at once would both add the same correction.
    locks.counts()
    return [line for (line,) in queries.rows(read_sql(part, "recount"))]
