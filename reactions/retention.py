from datetime import datetime

from django.db.models import Q, QuerySet

from chat_engine import retention
from chat_engine.db import locks, queries
from chat_engine.db.writes import write
from chat_engine.events import log
from chat_engine.events.models import Event
from chat_engine.removals import record
from reactions.models import COMMENTED_AT, Reason

# As its author would, so that consumers and tracing tools drop it too.
TAKE_BACK = """
    SELECT count(chat_react(message_id, user_id, NULL, kind, '', NULL, NULL, NULL))
    FROM unnest(%s::uuid[], %s::text[], %s::text[]) AS vote (message_id, user_id, kind)
"""


@retention.clearing.add
def clear(before: datetime) -> None:
    comments = Reason.objects.alias(written=COMMENTED_AT).exclude(comment=None)
    for some in retention.batches(comments.filter(written__lt=before)):
        _clear_comments(some)
    for some in retention.batches(log.with_comments().filter(occurred_at__lt=before)):
        log.clear_comments(some)


@write
def _clear_comments(some: QuerySet[Reason]) -> None:
    users = list(some.values_list("user_id", flat=True))
    locks.users(users)
    locks.hold(messages=some.values_list("message_id", flat=True))
    if not (votes := list(some.values_list("message_id", "user_id", "reaction_type"))):
        return
    with log.caused_by(Event.Cause.RETENTION, users=users):
        queries.execute(TAKE_BACK, [list(column) for column in zip(*votes, strict=True)])
    # A merge, an import or new tags have repeated the comment in younger events.
    repeats = Q()
    for message_id, user_id, _ in votes:
        as_guest = Event.objects.filter(pk__in=record.last_events_of_guests(user_id))
        names = [user_id, *as_guest.values_list("user_id", flat=True)]
        repeats |= Q(message_id=message_id, user_id__in=names)
    log.clear_comments(log.with_comments().filter(repeats))
