import re
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db.models import F
from django.utils import timezone

from chat_engine.db import queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import bulk_write, write
from chat_engine.errors import Conflict, InvalidField, InvalidRequest, NotFound
from chat_engine.events import log, waking
from chat_engine.events.models import Event
from webhooks import destinations
from webhooks.configuring import configure
from webhooks.delivery import store
from webhooks.models import Delivery, Endpoint, SentScore
from webhooks.signing import new_secret

NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
MAX_ENDPOINTS = 200
MAX_REPLAY = 500_000
SECRET_OVERLAP = timedelta(hours=24)


def check_new_name(name: str) -> None:
    if not NAME.fullmatch(name):
        raise InvalidField(
            "name", "Use 1 to 64 ASCII letters, digits, dots, dashes or underscores."
        )
    if Endpoint.objects.count() >= MAX_ENDPOINTS:
        raise Conflict(f"There are already {MAX_ENDPOINTS} endpoints, which is the limit.")


def put_endpoint(name: str, **changes: Any) -> tuple[Endpoint, bool]:
    """Creates or changes an endpoint, and says whether it created it. What is left out stays."""
    origin = None
    # Events that it did not want so far must not meet its new filter.
    store.pass_over_events()
    if not Endpoint.objects.filter(name=name).exists():
        check_new_name(name)
        # Before the transaction, which would keep every other reader of the log waiting.
        origin = log.end()
    return _put(name, changes, origin) or put_endpoint(name, **changes)


@write
def _put(name: str, changes: dict[str, Any], origin: int | None) -> tuple[Endpoint, bool] | None:
    """None if it has just been deleted."""
    locked, created = Endpoint.objects.select_for_update(no_key=True), False
    if origin is not None:
        fresh = {"secret": new_secret(), "origin": origin, "cursor": origin}
        _, created = locked.get_or_create(name=name, defaults=fresh)
    if not (endpoint := locked.filter(name=name).first()):
        return None
    kind, url = endpoint.kind, endpoint.url
    configure(endpoint, changes)
    endpoint.save()
    waking.wake()
    if endpoint.kind != kind:
        SentScore.objects.filter(endpoint=endpoint).delete()
    elif endpoint.url != url:
        _doubt_scores(endpoint)
    return endpoint, created


@bulk_write
def delete_endpoint(endpoint: Endpoint) -> None:
    Endpoint.objects.filter(pk=endpoint.pk).delete()


@write
def rotate_secret(endpoint: Endpoint) -> None:
    _hold(endpoint)
    Endpoint.objects.filter(pk=endpoint.pk).update(
        secret=new_secret(),
        previous_secret=F("secret"),
        previous_secret_until=timezone.now() + SECRET_OVERLAP,
    )
    endpoint.refresh_from_db()


@write
def send_test(endpoint: Endpoint) -> UUID:
    """Returns the `webhook-id` that the endpoint will see."""
    _hold(endpoint)
    _require_enabled(endpoint)
    delivery = Delivery.objects.create(endpoint=endpoint, event_id=log.append("webhook.test", {}))
    return Event.objects.get(pk=delivery.event_id).uuid


@bulk_write
def replay(
    endpoint: Endpoint,
    *,
    since: datetime | None = None,
    until: datetime | None = None,
    failed_only: bool = False,
) -> int:
    """Returns how many events it queued."""
    _hold(endpoint)
    _require_enabled(endpoint)
    queued = queries.execute(
        read_sql("webhooks", "replay"),
        {
            "endpoint": endpoint.pk,
            "since": since,
            "until": until,
            "failed_only": failed_only,
            "limit": MAX_REPLAY + 1,
        },
    )
    return _send_anew(endpoint, queued)


@bulk_write
def fill(
    endpoint: Endpoint, *, since: datetime | None = None, until: datetime | None = None
) -> int:
    """Sends a tracing tool the votes that stand, also those that the log does not hold."""
    _hold(endpoint)
    _require_enabled(endpoint)
    if not destinations.of(endpoint.kind).can_be_filled:
        raise Conflict("Only a tracing tool can be filled. Use a replay or an export.")
    asked = {"endpoint": endpoint.pk, "space": endpoint.space_id, "since": since, "until": until}
    queued = queries.execute(read_sql("webhooks", "fill"), asked | {"limit": MAX_REPLAY + 1})
    return _send_anew(endpoint, queued)


def _send_anew(endpoint: Endpoint, queued: int) -> int:
    if queued > MAX_REPLAY:
        raise InvalidRequest(f"That is over {MAX_REPLAY} events. Narrow `since` and `until`.")
    waking.wake()
    _doubt_scores(endpoint, message_id__in=endpoint.deliveries.values("event__message_id"))
    return queued


def _doubt_scores(endpoint: Endpoint, **which: object) -> None:
    """The tool may have lost them, so their next event sends them again."""
    SentScore.objects.filter(endpoint=endpoint, **which).update(digest=None)


def _hold(endpoint: Endpoint) -> None:
    held = "SELECT FROM chat_webhook_endpoints WHERE id = %s FOR KEY SHARE"
    if not queries.execute(held, [endpoint.pk]):
        raise NotFound("No such endpoint.")


def _require_enabled(endpoint: Endpoint) -> None:
    if not endpoint.enabled:
        raise Conflict(f"The endpoint {endpoint.name} is disabled. Enable it first.")
