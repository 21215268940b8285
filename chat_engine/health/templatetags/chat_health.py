import math
from datetime import timedelta

from django import template
from django.utils import timezone
from django.utils.timesince import timesince

from chat_engine.health.heartbeats import SILENT_AFTER, pulse

register = template.Library()


@register.simple_tag
def worker_warning() -> str:
    found = pulse()
    if not found.workers:
        return f"No worker has reported {_for(found.worker_age)}. Webhooks wait until one runs."
    if found.broker_age > SILENT_AFTER:
        return f"No task has come through the broker {_for(found.broker_age)}. Webhooks wait."
    return ""


def _for(age: float) -> str:
    return "yet" if age == math.inf else f"for {timesince(timezone.now() - timedelta(seconds=age))}"
