"""The worker's side: notice endpoints with work, and hand each to a task.

The broker carries only an endpoint's id. A lost task is asked for again, and a second task for
the same endpoint finds the lease taken and ends.
"""

from functools import cache

from celery import shared_task

from chat_engine import periodic
from webhooks import sealing
from webhooks.delivery.dispatcher import Dispatcher
from webhooks.delivery.shift import MAX_SHIFT, SHORT_SHIFT, Shift
from webhooks.services import MAX_ENDPOINTS


# Limits of its own, since a host's would cut it short between sending and recording.
@shared_task(
    name="chat_engine.deliver_webhooks", ignore_result=True, soft_time_limit=150, time_limit=180
)
def deliver(endpoint_id: int) -> None:
    has_slots_to_spare = (deliver.app.conf.worker_concurrency or 0) > MAX_ENDPOINTS
    Shift(endpoint_id, MAX_SHIFT if has_slots_to_spare else SHORT_SHIFT).run()


_dispatcher = Dispatcher(lambda endpoint_id: deliver.apply_async([endpoint_id], retry=False))
_keep_salts_once = cache(sealing.keep_salts)


def dispatch_webhooks() -> None:
    _dispatcher.hand_out()


def watch_the_log() -> None:
    dispatch_webhooks()
    _keep_salts_once()
    _dispatcher.wait()


periodic.every(0, watch_the_log)
