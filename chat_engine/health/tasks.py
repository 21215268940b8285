"""Two jobs, so that a broker that hangs does not make a living worker look dead."""

from uuid import uuid4

from celery import shared_task

from chat_engine import periodic
from chat_engine.db import connections
from chat_engine.health.heartbeats import BROKER, EVERY_SECONDS, beat

_worker_id = uuid4().hex


@shared_task(name="chat_engine.heartbeat", ignore_result=True)
def heartbeat() -> None:
    connections.submit(beat, BROKER).result()


def beat_as_a_worker() -> None:
    beat(_worker_id)


def beat_through_the_broker() -> None:
    heartbeat.apply_async(retry=False)


periodic.every(EVERY_SECONDS, beat_as_a_worker)
periodic.every(EVERY_SECONDS, beat_through_the_broker)
