"""Telling endpoints of each change, once."""

from collections import defaultdict
from datetime import date
from typing import Any
from uuid import UUID

from django.db.models import Q, Sum

from chat_engine.api.fields import rendered
from chat_engine.api.payloads import ChangeAnswer
from chat_engine.db.writes import write
from chat_engine.events import audience, log
from chat_engine.events.models import Event
from reactions.insights import facets
from reactions.insights.filters import Filters
from reactions.insights.findings import asking
from reactions.insights.findings.asking import Finding
from reactions.insights.models import Tally, Watch

EVENT = "like_rate.changed"
EVERY_SPACE = UUID(int=0)
REMEMBERED = 100

Told = dict[str, Any]


def watch_for_changes() -> None:
    endpoints = defaultdict(list)
    for space_id, endpoint in audience.listeners.only(EVENT):
        endpoints[space_id].append(endpoint)
    for space_id, own in endpoints.items():
        tallies = Tally.objects.filter(Q(space_id=space_id) if space_id else Q(), dimension="all")
        seen = repr([*tallies.aggregate(Sum("likes"), Sum("dislikes")).values(), *own])
        watch = Watch.objects.filter(pk=space_id or EVERY_SPACE).first() or Watch()
        if watch.seen != seen:
            filters = asking.in_window(Filters(space_id=space_id))
            found = asking.detect(filters)
            news = [each for each in found if not _already(each, watch.told)]
            _tell(space_id, seen, found, asking.with_figures(filters, news))


@write
def _tell(space_id: UUID | None, seen: str, found: list[Finding], news: list[Finding]) -> None:
    """Workers take turns here, so only the first of them tells."""
    watch, _ = Watch.objects.select_for_update().get_or_create(pk=space_id or EVERY_SPACE)
    for each in found:
        if told := _already(each, watch.told):
            audience.tell_latecomers.each(told["event_id"])
    for each in news:
        if not _already(each, watch.told):
            fields = rendered(ChangeAnswer, each)
            event_id = log.append(EVENT, fields | {"space_id": space_id}, space_id=space_id)
            Event.objects.filter(pk=event_id).update(scoped=space_id is not None)
            facts = {name: fields[name] for name in ("direction", "since", "filter", "cause")}
            watch.told = [*watch.told, facts | {"event_id": event_id}][-REMEMBERED:]
    watch.seen = seen
    watch.save()


def _already(finding: Finding, told: list[Told]) -> Told | None:
    """As votes come in, a change's day may move a little, and its cause become clearer."""
    for earlier in reversed(told):
        days_later = (finding.since - date.fromisoformat(earlier["since"])).days
        is_same_way = earlier["direction"] == finding.direction
        if earlier["filter"] == finding.filter:
            return earlier if is_same_way and days_later <= 7 else None
        values = [*earlier["filter"].values(), *finding.filter.values()]
        is_a_rival = earlier["cause"] == finding.cause == "segment" and (
            earlier["filter"].keys() == finding.filter.keys()
            and not any(map(facets.range_of, values))
        )
        if is_same_way and abs(days_later) <= 3 and not is_a_rival:
            return earlier
    return None
