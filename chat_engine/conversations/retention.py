from datetime import datetime

from django.apps import apps
from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce, Greatest

from chat_engine import retention
from chat_engine.conversations import content, message_parts
from chat_engine.conversations.models import Message, Session
from chat_engine.conversations.services import repeats
from chat_engine.db import locks
from chat_engine.db.writes import write


@retention.clearing.add
def clear(before: datetime) -> None:
    messages = Message.objects.alias(written=Greatest("created_at", "edited_at"))
    for some in retention.batches(
        messages.filter(written__lt=before, cleared=None).exclude(content="", parts__isnull=True)
    ):
        _clear_messages(some)
    sessions = Session.objects.alias(written=Coalesce("titled_at", "created_at"))
    for some in retention.batches(sessions.filter(written__lt=before).exclude(title="")):
        _clear_titles(some)
    if apps.is_installed("django.contrib.admin"):
        # The admin's own log names a session by its title.
        entries = apps.get_model("admin", "LogEntry").objects.exclude(object_repr=F("object_id"))
        ours = {
            "content_type__app_label": Session._meta.app_label,
            "content_type__model": "session",
        }
        entries.filter(**ours).update(object_repr=F("object_id"))


@write
def _clear_messages(some: QuerySet[Message]) -> None:
    locks.hold(messages=some.values_list("pk", flat=True), alone=True)
    for message in (old := list(some.all())):
        message.registration = message.registration or repeats.registration_of(message)
        message.cleared = repeats.said(message)
        message.content = content.emptied(message.content)
        message.parts = message_parts.emptied(message.parts or []) or None
    Message.objects.bulk_update(old, ["registration", "cleared", "content", "parts"])


@write
def _clear_titles(some: QuerySet[Session]) -> None:
    locks.sessions_alone(some.values_list("pk", flat=True))
    some.update(title="")
