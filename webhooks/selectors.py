from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse
from django.utils import timezone

from chat_engine.db import queries
from chat_engine.db.schema import read_sql
from chat_engine.errors import NotFound
from webhooks import sealing
from webhooks.models import Attempt, Endpoint

MAX_COUNTED = 100_000


@dataclass(frozen=True)
class Lag:
    events: int = 0
    retrying: int = 0
    seconds: float = 0
    cause: str | None = None

    def __str__(self) -> str:
        why = f" ({self.cause})" if self.cause else ""
        return f"{self.events:,} waiting, for {self.seconds:,.0f} s{why}" if self.events else "None"


def get_endpoint(name: str) -> Endpoint:
    if endpoint := Endpoint.objects.filter(name=name).first():
        return endpoint
    raise NotFound("No such endpoint.")


def lags(endpoints: Iterable[Endpoint]) -> dict[Endpoint, Lag]:
    by_id = {endpoint.pk: endpoint for endpoint in endpoints}
    rows = queries.rows(read_sql("webhooks", "lag"), {"endpoints": [*by_id], "cap": MAX_COUNTED})
    found = {
        pk: Lag(events, retrying, seconds, _cause(by_id[pk]))
        for pk, events, retrying, seconds in rows
        if events
    }
    return {endpoint: found.get(pk, Lag()) for pk, endpoint in by_id.items()}


def _cause(endpoint: Endpoint) -> str | None:
    if endpoint.lacks_key:
        return sealing.WRONG_KEY
    if (until := endpoint.removals_paused_until) and until > timezone.now():
        return f"The tool takes no more removals until {until:%Y-%m-%d %H:%M %Z}."
    return None


def attempts(endpoint: Endpoint) -> QuerySet[Attempt]:
    return endpoint.attempts.select_related("event").defer("event__payload").order_by("-id")


def inbox_url(request: HttpRequest) -> str | None:
    """At the address by which this request came."""
    with suppress(NoReverseMatch):
        return request.build_absolute_uri(reverse("admin:chat_insights_review_changelist"))
    return None
