"""Read from PostgreSQL, so every process on every machine reports the same figures."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from prometheus_client.core import CounterMetricFamily, Metric

from chat_engine.api import payloads
from chat_engine.api.metrics import collecting
from chat_engine.errors import Unavailable
from chat_engine.events import log
from chat_engine.events.models import EventTotal


@collecting.add
def collect() -> Iterator[Metric]:
    # A database that takes no writes still has its totals.
    with suppress(Unavailable):
        log.end()
    by_name: Counter[str] = Counter()
    by_type: Counter[str] = Counter()
    for row in EventTotal.objects.all():
        by_name[row.name] += row.total
        if row.name == "message.reaction":
            by_type[row.kind] += row.total

    events = CounterMetricFamily("chat_engine_events", "Events logged.", labels=["event"])
    for name in payloads.NAMES:
        events.add_metric([name], by_name[name])
    yield events

    reactions = CounterMetricFamily(
        "chat_engine_reactions", "Reactions that changed something.", labels=["reaction_type"]
    )
    for kind in payloads.REACTION_TYPES:
        reactions.add_metric([kind], by_type[kind])
    yield reactions
