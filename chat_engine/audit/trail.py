"""Writing the trail. Call `record` inside the write that it is about."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from uuid import UUID

from django.db.models.functions import Now

from chat_engine import conf
from chat_engine.audit.models import Entry
from chat_engine.db import queries
from chat_engine.db.writes import bulk_write, write

_COMMAND = "command "
_actor = ContextVar("actor", default="Python API")


@contextmanager
def acting(who: str) -> Iterator[None]:
    mark = _actor.set(who)
    try:
        yield
    finally:
        _actor.reset(mark)


def acting_as_command(name: str) -> AbstractContextManager[None]:
    return acting(_COMMAND + name.replace("_", "-"))


def is_by_a_command() -> bool:
    return _actor.get().startswith(_COMMAND)


@write
def record(action: str, target: str, detail: str = "", *, message_id: UUID | None = None) -> None:
    fields = {"action": action, "target": target, "detail": detail, "message_id": message_id}
    Entry.objects.create(actor=_actor.get(), **fields)


@bulk_write
def prune() -> None:
    queries.execute("SET LOCAL chat_engine.prunes_audit = on")
    Entry.objects.filter(at__lt=Now() - conf.AUDIT_RETENTION.value).delete()
