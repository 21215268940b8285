"""Sleeping until a writer commits: see sql/log.sql. It is only a hint, so sleep with a timeout."""

from chat_engine import periodic
from chat_engine.db import alias, queries

# Without a session of our own, as through PgBouncer, or while a writer's transaction stays open.
NAP = 0.25


def wake() -> None:
    """For a write that makes work without an event."""
    queries.execute("SELECT chat_wake()")


class Sleeper:
    """For one thread, whose connection it listens on."""

    def __init__(self) -> None:
        self._session: object = None
        self._is_own = self.is_asleep = False

    def sleep(self, seconds: float) -> bool:
        """Says whether it was woken. The first call ends at once, since a writer may just have
        come before it: look for work, and call again.
        """
        alias.connection().ensure_connection()
        session = alias.connection().connection
        if session is not self._session:
            # A pooler makes up the process id that it tells its client.
            self._is_own = queries.value("SELECT pg_backend_pid()") == session.info.backend_pid
            self._session, self.is_asleep = session, False
        if self.is_asleep:
            return bool(list(session.notifies(timeout=seconds, stop_after=1)))
        if self._is_own:
            queries.execute("LISTEN chat_engine")
            self.is_asleep = queries.value("SELECT chat_fall_asleep()")
        if not self.is_asleep:
            periodic.stopping.wait(min(seconds, NAP))
        return False

    def get_up(self) -> None:
        if self.is_asleep:
            self.is_asleep = False
            queries.execute("UNLISTEN chat_engine; SELECT pg_advisory_unlock_all()")

    def hand_over(self) -> None:
        """Gets up for good. Other sleepers may count on this one's lock, so they must take it."""
        self.get_up()
        queries.execute("NOTIFY chat_engine")
