from collections.abc import Iterator

from prometheus_client.core import GaugeMetricFamily, Metric

from chat_engine.api.metrics import collecting
from chat_engine.health.heartbeats import pulse


@collecting.add
def collect() -> Iterator[Metric]:
    found = pulse()
    for name, text, value in [
        ("workers", "Workers with a recent heartbeat.", found.workers),
        ("worker_heartbeat_age_seconds", "Since any worker's last one.", found.worker_age),
        ("broker_heartbeat_age_seconds", "Since one came through the broker.", found.broker_age),
    ]:
        yield GaugeMetricFamily(f"chat_engine_{name}", text, value)
