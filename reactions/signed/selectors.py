import base64
from uuid import UUID

from django.db.models import QuerySet, TextField, Value

from chat_engine.conversations.models import Space
from chat_engine.conversations.selectors import get_space, target_is_seen_by, visible_sessions
from chat_engine.db import queries
from chat_engine.errors import Conflict, CursorExpired
from chat_engine.events import history
from chat_engine.events.history import Mark
from reactions.signed.models import Record


def signed_space(space_id: UUID, *, viewer: str | None) -> Space:
    """For its members, and for anyone who may react in one of its sessions."""
    takes_part = visible_sessions(viewer).filter(space_id=space_id).exists()
    space = get_space(space_id, viewer=None if takes_part else viewer)
    if not space.signed:
        raise Conflict("This space is not signed.")
    return space


def visible_records(viewer: str | None) -> QuerySet[Record]:
    return Record.objects.filter(target_is_seen_by(Value(viewer, TextField())), withheld=False)


def records_after(after: Mark, space: Space, *, viewer: str | None, limit: int) -> list[Record]:
    if after.position > queries.value("SELECT chat_last_record()"):
        raise CursorExpired(history.LOST)
    rows = visible_records(viewer).filter(space=space, pk__gt=after.position)
    page = list(rows.order_by("pk")[:limit])
    history.require("records", after)
    return page


def describe(record: Record) -> dict[str, str]:
    return {"cid": record.cid, "data": base64.b64encode(record.data).decode()}
