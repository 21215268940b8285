"""Rate limits that all processes share: see sql/rates.sql."""

from chat_engine.conf import Rate
from chat_engine.db import queries
from chat_engine.errors import RateLimited


def spend(user_id: str, scope: str, rate: Rate | None) -> None:
    """Call it under `locks.user`. A rollback gives the use back."""
    if rate is None:
        return
    sql = "SELECT chat_spend_rate(%s, %s, %s, %s)"
    if (wait := queries.value(sql, [user_id, scope, rate.limit, rate.window])) is not None:
        raise exceeded(scope, rate, wait)


def refund(user_id: str, scope: str) -> None:
    """Gives back the latest use."""
    sql = """
        DELETE FROM chat_rate_hits WHERE (subject, scope, number) = (
            SELECT subject, scope, number FROM chat_rate_hits
            WHERE subject = chat_rate_subject(%s) AND scope = %s ORDER BY number DESC LIMIT 1
        )
    """
    queries.execute(sql, [user_id, scope])


def exceeded(scope: str, rate: Rate | None, wait: float) -> RateLimited:
    return RateLimited(f"The {scope} limit of {rate} is used up.", retry_after=wait)
