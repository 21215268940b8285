from celery import shared_task

from chat_engine import periodic
from reactions.signed import intake, peers


@shared_task(
    name="chat_engine.pull_records", ignore_result=True, soft_time_limit=150, time_limit=180
)
def pull_records(peer_id: int) -> None:
    peers.pull(peer_id)


def dispatch_pulls() -> None:
    for peer_id in peers.claim_due():
        pull_records.apply_async([peer_id], retry=False)


periodic.every(0.5, dispatch_pulls)
periodic.every(1, intake.admit_waiting)
