"""What a database's failure means to the caller."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DatabaseError, InterfaceError, InternalError
from psycopg import errors

from chat_engine.db import alias, queries
from chat_engine.db.connections import OUTAGE, discard
from chat_engine.errors import NotFound, Problem, Unavailable

# A change of a row would fit into its page on a full disk, and leave a dead row. So the series
# spills into a new file, which goes with the statement, and the commit is of a sequence's value.
PROBE = """
    SET LOCAL work_mem = '64kB'; SET LOCAL temp_tablespaces = '';
    SELECT setval('chat_probe', count(*)) FROM generate_series(1, 5000)
"""


def problem_for(error: BaseException | None) -> Problem | None:
    """None for an error that is not the database's, or is this program's own fault."""
    if not isinstance(error, DatabaseError | InterfaceError):
        return None
    match error.__cause__:
        case errors.ForeignKeyViolation():
            return NotFound("Something that the request refers to has just been deleted.")
        case errors.LockNotAvailable() | errors.DeadlockDetected():
            return Unavailable("Another change holds what this one needs. Try again.")
        case errors.QueryCanceled():
            return Unavailable("The database took too long, and nothing was changed. Try again.")
        case errors.ReadOnlySqlTransaction():
            _start_afresh()
            return Unavailable("The database is read-only for now. Try again.")
        case errors.DiskFull():
            return Unavailable("The database's disk is full. Try again.")
    if isinstance(error, OUTAGE):
        return Unavailable("The database is unavailable or busy. Try again.")
    return None


@contextmanager
def as_problems() -> Iterator[None]:
    try:
        yield
    except (DatabaseError, InterfaceError) as error:
        if problem := problem_for(error):
            raise problem from error
        raise


@as_problems()
def require_writable() -> None:
    try:
        queries.execute(PROBE)
    except InternalError:
        _start_afresh()
        queries.execute(PROBE)


def _start_afresh() -> None:
    """A connection that was made while the database was read-only may stay so for ever."""
    if not alias.connection().in_atomic_block:
        discard()
