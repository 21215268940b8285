"""Request metrics. Under `serve`, the web processes of one machine add up in shared files."""

import logging
import os
from collections.abc import Iterable, Iterator

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector

from chat_engine.db import faults
from chat_engine.errors import Unavailable
from chat_engine.parts import Point

logger = logging.getLogger(__name__)

collecting = Point[[], Iterable[Metric]]("metrics")

_own = CollectorRegistry()

REQUESTS = Counter(
    "chat_engine_requests", "Requests answered.", ["method", "route", "status"], registry=_own
)
DURATION = Histogram(
    "chat_engine_request_seconds",
    "Time taken to answer.",
    ["route"],
    buckets=[0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5],
    registry=_own,
)


def collect() -> Iterable[Metric]:
    shared = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
    found: Iterable[Metric] = (MultiProcessCollector(None) if shared else _own).collect()
    return found


class EveryMetric:
    """The process's own, and as much as the database gives."""

    def collect(self) -> Iterator[Metric]:
        yield from collect()
        is_up = is_writable = False
        try:
            with faults.as_problems():
                for part in collecting.functions:
                    yield from part()
            is_up = True
            faults.require_writable()
            is_writable = True
        except Unavailable as problem:
            logger.warning("A scrape found the database unwell: %s", problem.detail)
        yield GaugeMetricFamily("chat_engine_database_up", "It gave its figures in time.", is_up)
        yield GaugeMetricFamily("chat_engine_database_writable", "It took a write.", is_writable)
