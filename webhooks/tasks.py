"""The worker's side: notice endpoints with work, and hand each to a task.

The broker carries only an endpoint's id. A lost task is asked for again, and a second task for
the same endpoint finds the lease taken and ends.
"""

import time
from datetime import datetime

from celery import shared_task

from chat_engine import periodic
from webhooks.delivery import store
from webhooks.delivery.shift import MAX_SHIFT, SHORT_SHIFT, Shift
from webhooks.services import MAX_ENDPOINTS

# Polling, because NOTIFY would make all reactions queue for one lock as they commit.
POLL = 0.01
ASK_AGAIN_AFTER = 2

_asked: dict[tuple[int, datetime], float] = {}


# Limits of its own, since a host's would cut it short between sending and recording.
@shared_task(
    name="chat_engine.deliver_webhooks", ignore_result=True, soft_time_limit=150, time_limit=180
)
def deliver(endpoint_id: int) -> None:
    has_slots_to_spare = (deliver.app.conf.worker_concurrency or 0) > MAX_ENDPOINTS
    Shift(endpoint_id, MAX_SHIFT if has_slots_to_spare else SHORT_SHIFT).run()


def dispatch_webhooks() -> None:
    now = time.monotonic()
    for turn in [turn for turn, asked_at in _asked.items() if now - asked_at > ASK_AGAIN_AFTER]:
        del _asked[turn]
    for turn in store.endpoints_due():
        if turn not in _asked:
            deliver.apply_async([turn[0]], retry=False)
            _asked[turn] = now


periodic.every(POLL, dispatch_webhooks)
