"""Request metrics. Under `serve`, the web processes of one machine add up in shared files."""

import os
from collections.abc import Iterable

from prometheus_client import CollectorRegistry, Counter, Histogram, Metric
from prometheus_client.multiprocess import MultiProcessCollector

from chat_engine.parts import Point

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


@collecting.add
def collect() -> Iterable[Metric]:
    shared = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
    found: Iterable[Metric] = (MultiProcessCollector(None) if shared else _own).collect()
    return found
