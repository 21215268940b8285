from django.db.models.functions import Now

from chat_engine import periodic
from chat_engine.api.models import RateHit
from chat_engine.db.writes import bulk_write


@bulk_write
def prune_rate_hits() -> None:
    RateHit.objects.filter(expires_at__lt=Now()).delete()


periodic.every(60, prune_rate_hits)
