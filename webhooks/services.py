import re
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db.models import F
from django.utils import timezone

from chat_engine.audit import trail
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
    if not (known := Endpoint.objects.filter(name=name).first()):
        check_new_name(name)
        # Before the transaction, which would keep every other reader of the log waiting.
        origin = log.end()
    moves = known and changes.get("space_id", known.space_id) != known.space_id
    put = bulk_write(_put) if known and moves and _is_tracing(known) else write(_put)
    return put(name, changes, origin) or put_endpoint(name, **changes)


def _put(name: str, changes: dict[str, Any], origin: int | None) -> tuple[Endpoint, bool] | None:
    """None if it has just been deleted."""
    locked, created = Endpoint.objects.select_for_update(no_key=True), False
    if origin is not None:
        fresh = {"secret": new_secret(), "origin": origin, "cursor": origin}
        _, created = locked.get_or_create(name=name, defaults=fresh)
    if not (endpoint := locked.filter(name=name).first()):
        return None
    kind, url, space_id = endpoint.kind, endpoint.url, endpoint.space_id
    before = vars(endpoint).copy()
    configure(endpoint, changes)
    # Only their names, since an address or a header may be a secret.
    changed = [name for name, value in before.items() if vars(endpoint)[name] != value]
    if created or changed:
        detail = endpoint.kind if created else ", ".join(changed).replace("sealed_", "")
        _record("create" if created else "change", endpoint, detail)
    if endpoint.kind != kind:
        SentScore.objects.filter(endpoint=endpoint).delete()
        # What a fill or a sweep has queued would mislead another kind.
        endpoint.deliveries.filter(event__scoped=True, event__space_id=None).delete()
    elif endpoint.space_id != space_id and _is_tracing(endpoint):
        _follow_space(endpoint, gains=space_id is not None)
    if endpoint.url != url:
        _doubt_scores(endpoint)
    endpoint.save()
    waking.wake()
    return endpoint, created


def _follow_space(endpoint: Endpoint, *, gains: bool) -> None:
    # The full lock waits for scores that are being claimed, and later ones see the new space.
    Endpoint.objects.select_for_update().get(pk=endpoint.pk)
    _sweep(endpoint)
    if gains:
        _queue_votes(endpoint)


@bulk_write
def delete_endpoint(endpoint: Endpoint) -> None:
    if Endpoint.objects.filter(pk=endpoint.pk).delete()[0]:
        _record("delete", endpoint)


def _record(verb: str, endpoint: Endpoint, detail: str = "") -> None:
    trail.record(f"endpoint.{verb}", f"endpoint {endpoint.name}", detail)


@write
def rotate_secret(endpoint: Endpoint) -> None:
    _hold(endpoint)
    Endpoint.objects.filter(pk=endpoint.pk).update(
        secret=new_secret(),
        previous_secret=F("secret"),
        previous_secret_until=timezone.now() + SECRET_OVERLAP,
    )
    endpoint.refresh_from_db()
    _record("rotate_secret", endpoint)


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
    if not _is_tracing(endpoint):
        raise Conflict("Only a tracing tool can be filled. Use a replay or an export.")
    if not (since or until):
        _sweep(endpoint)
    return _send_anew(endpoint, _queue_votes(endpoint, since, until, limit=MAX_REPLAY + 1))


def _is_tracing(endpoint: Endpoint) -> bool:
    return destinations.of(endpoint.kind).can_be_filled


def _sweep(endpoint: Endpoint) -> None:
    queries.execute(read_sql("webhooks", "sweep"), {"endpoint": endpoint.pk})


def _queue_votes(
    endpoint: Endpoint,
    since: datetime | None = None,
    until: datetime | None = None,
    limit: int | None = None,
) -> int:
    asked = {"endpoint": endpoint.pk, "space": endpoint.space_id, "since": since, "until": until}
    return queries.execute(read_sql("webhooks", "fill"), asked | {"limit": limit})


def _send_anew(endpoint: Endpoint, queued: int) -> int:
    if queued > MAX_REPLAY:
        raise InvalidRequest(f"That is over {MAX_REPLAY} events. Narrow `since` and `until`.")
    _record("send_again", endpoint, f"{queued} events")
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
