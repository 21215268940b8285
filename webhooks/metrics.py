from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from chat_engine.api.metrics import collecting
from webhooks.models import Endpoint
from webhooks.selectors import lags


@collecting.add
def collect() -> Iterator[Metric]:
    deliveries = CounterMetricFamily(
        "chat_engine_webhook_deliveries", "Attempts, one per event.", labels=["endpoint", "outcome"]
    )
    waiting = GaugeMetricFamily(
        "chat_engine_webhook_lag_events", "Events that await an attempt.", labels=["endpoint"]
    )
    age = GaugeMetricFamily(
        "chat_engine_webhook_lag_seconds", "The age of the oldest of them.", labels=["endpoint"]
    )
    lost = CounterMetricFamily(
        "chat_engine_webhook_lost_events", "Pruned before they were sent.", labels=["endpoint"]
    )
    for endpoint, lag in lags(Endpoint.objects.all()).items():
        deliveries.add_metric([endpoint.name, "delivered"], endpoint.delivered_total)
        deliveries.add_metric([endpoint.name, "failed"], endpoint.failed_total)
        deliveries.add_metric([endpoint.name, "skipped"], endpoint.skipped_total)
        waiting.add_metric([endpoint.name], lag.events)
        age.add_metric([endpoint.name], lag.seconds)
        lost.add_metric([endpoint.name], endpoint.lost_total)
    yield from (deliveries, waiting, age, lost)
