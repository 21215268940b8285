"""What a database's failure means to the caller."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import DatabaseError, InterfaceError
from psycopg import errors

from chat_engine.db import alias
from chat_engine.db.connections import OUTAGE, discard
from chat_engine.errors import NotFound, Problem, Unavailable

READ_ONLY = "The database is read-only for now. Try again."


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
            return Unavailable(READ_ONLY)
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


def require_writable() -> None:
    for _ in range(2):
        with alias.connection().cursor() as cursor:
            cursor.execute("SHOW transaction_read_only")
            if cursor.fetchone() == ("off",):
                return
        _start_afresh()
    raise Unavailable(READ_ONLY)


def _start_afresh() -> None:
    """A connection that was made while the database was read-only may stay so for ever."""
    if not alias.connection().in_atomic_block:
        discard()
