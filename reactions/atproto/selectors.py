from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.utils import timezone

from chat_engine.conversations.selectors import get_message
from reactions.atproto.models import Account, Binding, Record, RefusalTotal, Stream
from reactions.emoji import spelling

MAX_OWN = 200


@dataclass(frozen=True)
class Health:
    lag_seconds: float | None
    error: str
    unread: int
    refusals: dict[str, int]


def health() -> Health:
    stream = Stream.objects.first() or Stream()
    behind = timezone.now() - stream.caught_up_to if stream.caught_up_to else None
    return Health(
        lag_seconds=None if behind is None else max(behind.total_seconds(), 0),
        error=stream.error,
        unread=Account.objects.filter(due_at__isnull=False).count(),
        refusals=dict(RefusalTotal.objects.order_by("-total").values_list("reason", "total")),
    )


def own_records(message_id: UUID, *, did: str) -> dict[str, Any]:
    session = get_message(message_id, viewer=did).session
    binding = Binding.objects.filter(space__sessions=session).first()
    records = Record.objects.filter(subject=message_id, account=did, kind=Record.Kind.REACTION)
    return {
        "community_id": binding.pk if binding and not session.anonymous else None,
        "records": [
            {
                "uri": f"at://{did}/{each.path}",
                "emoji": _emoji(each),
                "refusal": each.refusal or None,
            }
            for each in records.order_by("-pk")[:MAX_OWN]
        ],
    }


def _emoji(record: Record) -> str:
    meant = spelling.parse(record.details["emoji"])
    return meant.unicode or f":{meant.shortcode}:"
