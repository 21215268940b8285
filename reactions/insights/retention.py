from datetime import datetime

from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce

from chat_engine import retention
from chat_engine.db import locks
from chat_engine.db.writes import write
from reactions.insights.models import Review


@retention.clearing.add
def clear(before: datetime) -> None:
    for text, written in (("note", "noted_at"), ("correction", "corrected_at")):
        reviews = Review.objects.alias(written=Coalesce(written, "decided_at"))
        for some in retention.batches(reviews.filter(written__lt=before).exclude(**{text: None})):
            _clear(some, text, written)


@write
def _clear(some: QuerySet[Review], *fields: str) -> None:
    locks.hold(messages=some.values_list("pk", flat=True))
    some.update(**dict.fromkeys(fields), version=F("version") + 1)
