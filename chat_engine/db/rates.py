"""Rate limits that all processes share: see sql/rates.sql."""

from django.utils.crypto import salted_hmac

from chat_engine.conf import Rate
from chat_engine.db import queries
from chat_engine.errors import RateLimited


def pseudonym(subject: str) -> str:
    """Without SECRET_KEY, which the database does not hold, nobody can tell whose it is."""
    return salted_hmac("chat_engine.rates", subject, algorithm="sha256").hexdigest()


def spend(user_id: str, scope: str, rate: Rate | None) -> None:
    """Call it under `locks.user`. A rollback gives the use back."""
    if rate is None:
        return
    sql = "SELECT chat_spend_twin_rate(%s, %s, %s, %s, %s, false)"
    wait = queries.value(sql, [user_id, pseudonym(user_id), scope, rate.limit, rate.window])
    if wait is not None:
        raise exceeded(scope, rate, wait)


def arguments(rate: Rate | None) -> dict[str, object]:
    """For a SQL function that spends the rate itself."""
    return {"rate_limit": rate.limit, "rate_window": f"1 {rate.period}"} if rate else {}


def forget(user_id: str) -> None:
    sql = (
        "DELETE FROM chat_rate_hits WHERE subject IN (chat_rate_subject(%s), chat_rate_subject(%s))"
    )
    queries.execute(sql, [user_id, pseudonym(user_id)])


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
