from celery import shared_task

from chat_engine import periodic
from reactions.signed import intake, peers
from reactions.signed.models import Peer


@shared_task(
    name="chat_engine.pull_records", ignore_result=True, soft_time_limit=150, time_limit=180
)
def pull_records(peer_id: int) -> None:
    peers.pull(peer_id)


def dispatch_pulls() -> bool:
    if not Peer.objects.exists():
        return False
    for peer_id in peers.claim_due():
        pull_records.apply_async([peer_id], retry=False)
    return True


periodic.every(0.5, dispatch_pulls, rests=True)
periodic.every(1, intake.admit_waiting, rests=True)
