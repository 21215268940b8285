from collections.abc import Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from chat_engine import conf
from chat_engine.api.metrics import collecting
from reactions.atproto.selectors import health


@collecting.add
def collect() -> Iterator[Metric]:
    if not conf.ATPROTO_FIREHOSE_URL.value:
        return
    found, name = health(), "chat_engine_atproto_{}".format
    if found.lag_seconds is not None:
        yield GaugeMetricFamily(name("lag_seconds"), "Behind the firehose.", found.lag_seconds)
    yield GaugeMetricFamily(name("unread_repositories"), "Waiting to be read.", found.unread)
    refusals = CounterMetricFamily(name("refusals"), "What did not count.", labels=["reason"])
    for reason, total in found.refusals.items():
        refusals.add_metric([reason], total)
    yield refusals
