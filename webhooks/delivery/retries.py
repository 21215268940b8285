"""When to try again, for endpoints that ask for it. The schedule is Standard Webhooks'."""

import random
from collections.abc import Sequence
from datetime import UTC
from email.utils import parsedate_to_datetime

from django.utils import timezone

MINUTE, HOUR = 60, 3600
SCHEDULE = (
    5,
    5 * MINUTE,
    30 * MINUTE,
    2 * HOUR,
    5 * HOUR,
    10 * HOUR,
    14 * HOUR,
    20 * HOUR,
    24 * HOUR,
)
JITTER = 0.2
DEFAULT_PAUSE = 10
MAX_RETRY_AFTER = 24 * HOUR


def delay_after(
    attempt: int, retry_after: str | None, schedule: Sequence[float] = SCHEDULE
) -> float | None:
    """Seconds until the next attempt, or None when this was the last."""
    if attempt > len(schedule):
        return None
    asked = _seconds(retry_after.strip()) if retry_after else None
    delay = schedule[attempt - 1] if asked is None else min(max(asked, 1), MAX_RETRY_AFTER)
    return delay * random.uniform(1, 1 + JITTER)


def pause_after_429(retry_after: str | None) -> float:
    return delay_after(1, retry_after, [DEFAULT_PAUSE]) or DEFAULT_PAUSE


def _seconds(retry_after: str) -> float | None:
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - timezone.now()).total_seconds()
