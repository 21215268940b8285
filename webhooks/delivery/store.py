"""Delivery's state in PostgreSQL: see sql/queue.sql."""

import logging
from collections.abc import Sequence
from datetime import datetime
from http import HTTPStatus
from uuid import UUID

from django.db.models.functions import Now

from chat_engine.db import faults, queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import single_write, write
from chat_engine.encoding import to_json
from webhooks import sealing
from webhooks.delivery.attempt import Outcome
from webhooks.delivery.order import Due
from webhooks.models import Endpoint

logger = logging.getLogger(__name__)

LOOK = """
    SELECT chat_sequence_events(), due.*
    FROM (SELECT) always LEFT JOIN chat_endpoints_due() due ON true
"""
LEASE = """
    SELECT chat_follow_clock();
    UPDATE chat_webhook_endpoints
    SET lease_holder = %(holder)s, leased_at = now(), lacks_key = false
    WHERE id = %(id)s
      AND (lease_holder = %(holder)s OR chat_lease_is_free(lease_holder, leased_at))
    RETURNING *
"""


def endpoints_due() -> list[tuple[int, datetime]]:
    """Each id comes with when it was last leased."""
    return look()[1]


@single_write
def look() -> tuple[int, list[tuple[int, datetime]]]:
    """The log's head, and the endpoints that are due."""
    rows = queries.rows(LOOK)
    return rows[0][0], [(pk, leased_at) for _, pk, leased_at in rows if pk]


def seconds_until_due() -> float | None:
    found: float | None = queries.value(read_sql("webhooks", "outlook"))
    return found


@single_write
def pass_over_events() -> None:
    queries.execute("SELECT chat_pass_over_events(0)")


@faults.as_problems()
def has_key(endpoint_id: int) -> bool:
    """Asked before the lease is taken, which is then left to a worker that has the key."""
    sealed = "SELECT name, sealed_headers, sealed_salt FROM chat_webhook_endpoints WHERE id = %s"
    for name, *secrets in queries.rows(sealed, [endpoint_id]):
        if sealing.opens(*secrets):
            return True
        if _note_lack_of_key(endpoint_id):
            logger.error("Events wait for %s. %s", name, sealing.WRONG_KEY)
    return False


@single_write
def _note_lack_of_key(endpoint_id: int) -> int:
    return Endpoint.objects.filter(pk=endpoint_id, lacks_key=False).update(lacks_key=True)


@single_write
def lease(endpoint_id: int, holder: UUID) -> Endpoint | None:
    """Takes or renews the lease, and returns the endpoint as it now is."""
    return next(iter(Endpoint.objects.raw(LEASE, {"id": endpoint_id, "holder": holder})), None)


@single_write
def release(endpoint_id: int, holder: UUID) -> None:
    held = Endpoint.objects.filter(pk=endpoint_id, lease_holder=holder)
    held.update(lease_holder=None, leased_at=Now())


@single_write
def due(endpoint_id: int, limit: int) -> list[Due]:
    rows = queries.rows("SELECT * FROM chat_due_deliveries(%s, %s)", [endpoint_id, limit])
    return [Due(*row) for row in rows]


@write
def record(endpoint_id: int, outcomes: Sequence[Outcome]) -> None:
    listed = to_json([vars(outcome) for outcome in outcomes])
    queries.execute("SELECT chat_record_attempts(%s, %s)", [endpoint_id, listed])
    if any(outcome.status_code == HTTPStatus.GONE for outcome in outcomes):
        Endpoint.objects.filter(pk=endpoint_id, retry=True).update(enabled=False)
