"""Handing one batch to its endpoint's kind, and how that went."""

import logging
import time
from dataclasses import dataclass
from datetime import datetime
from http import HTTPStatus

from django.utils import timezone

from chat_engine.errors import Problem
from chat_engine.outbound import client
from webhooks.delivery import retries
from webhooks.delivery.destination import Destination, Final, Result, Skipped
from webhooks.delivery.order import Due
from webhooks.models import Endpoint

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Outcome:
    ids: list[int]
    number: int
    ok: bool
    status_code: int | None
    error: str | None
    """With `ok`, why it was skipped."""
    duration_ms: int
    attempted_at: datetime
    retry_in: float | None
    is_logged: bool = True
    stays_due: bool = False
    pause: float | None = None
    """Seconds for which the whole endpoint waits."""
    returns_in: float | None = None


def attempt(endpoint: Endpoint, batch: list[Due]) -> Outcome:
    kind = Destination.of(endpoint.kind)(endpoint)
    attempted_at, started = timezone.now(), time.monotonic()
    result, error, ok, is_final = Result.DELIVERED, None, True, False
    try:
        result = kind.deliver(batch)
    except Skipped as reason:
        error = f"Skipped. {reason}"
    except client.Failure as failure:
        error, ok, is_final = str(failure), False, isinstance(failure, Final)
        logger.warning("Webhook %s to %s failed. %s", batch[0].event_id, endpoint.name, error)
    except Problem:
        # The database is away, which the shift will find too, and wait for.
        result = Result.UNFINISHED

    number = batch[0].attempts + 1
    status = kind.answer.status if kind.answer else None
    retry_after = kind.answer.headers.get("Retry-After") if kind.answer else None
    is_limited = kind.pauses_on_429 and status == HTTPStatus.TOO_MANY_REQUESTS and not is_final
    # A tool's test is a question, whose answer is wanted once.
    is_question = endpoint.kind != "webhook" and all(event.is_test for event in batch)
    is_retried = endpoint.retry and not (ok or is_final or is_question)
    gap = kind.gap if kind.answer else None
    return Outcome(
        ids=[event.id for event in batch],
        number=number,
        ok=ok,
        status_code=status,
        error=error,
        duration_ms=round((time.monotonic() - started) * 1000),
        attempted_at=attempted_at,
        retry_in=retries.delay_after(number, retry_after, kind.schedule) if is_retried else None,
        is_logged=result is Result.DELIVERED,
        stays_due=is_limited or result is Result.UNFINISHED,
        pause=retries.pause_after_429(retry_after) if is_limited else gap or None,
        returns_in=kind.returns_in,
    )
