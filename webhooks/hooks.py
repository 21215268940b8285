import logging
from functools import partial
from uuid import UUID

from django.db.models import F

from chat_engine import conf
from chat_engine.db import queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import after_commit
from chat_engine.events import audience, waking
from chat_engine.events.log import before_prune
from webhooks.models import Endpoint

logger = logging.getLogger(__name__)

LOST = "The endpoint %s lost %d events, which waited for longer than %s."


@before_prune.add
def count_lost_events(through: int) -> None:
    behind = Endpoint.objects.filter(pk__in=_unsent(through)).order_by("pk")
    if not (names := dict(behind.select_for_update(no_key=True).values_list("pk", "name"))):
        return
    # Counted again under the locks, since another worker may have pruned or sent them meanwhile.
    for pk, lost in _unsent(through).items():
        if pk in names:
            Endpoint.objects.filter(pk=pk).update(lost_total=F("lost_total") + lost)
            after_commit(partial(logger.error, LOST, names[pk], lost, conf.EVENT_RETENTION.name))


def _unsent(through: int) -> dict[int, int]:
    return dict(queries.rows(read_sql("webhooks", "unsent"), {"through": through}))


@audience.listeners.add
def listeners(name: str) -> list[tuple[UUID | None, int]]:
    wanting = Endpoint.objects.filter(enabled=True, events__overlap=[name, "*"])
    return list(wanting.order_by("pk").values_list("space_id", "pk"))


@audience.tell_latecomers.add
def tell_latecomers(event_id: int) -> None:
    if queries.execute(read_sql("webhooks", "latecomers"), [event_id]):
        waking.wake()
