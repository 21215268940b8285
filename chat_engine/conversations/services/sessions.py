from collections.abc import Collection
from typing import Any
from uuid import UUID

from chat_engine.conversations.models import Session, SessionMember
from chat_engine.conversations.selectors import get_session
from chat_engine.db import locks
from chat_engine.db.writes import bulk_write, write
from chat_engine.errors import SessionNotFound, SpaceNotFound
from chat_engine.ids import shown
from chat_engine.parts import Point

before_change = Point[[Session, dict[str, Any]], None]("hooks")
"""Gets the locked session and the changes asked for. It may refuse them."""


@write
def put_session(
    session_id: UUID, *, members: Collection[str] | None = None, **changes: Any
) -> tuple[Session, bool]:
    """Creates or changes a session, and says whether it created it. What is left out stays."""
    space_id = changes.get("space_id")
    if space_id and not locks.share_space(space_id):
        raise SpaceNotFound(f"No such space: create it first with PUT /spaces/{shown(space_id)}.")
    session, created = Session.objects.select_for_update().get_or_create(pk=session_id)
    before_change.each(session, changes)
    for name, value in changes.items():
        setattr(session, name, value)
    session.save(update_fields=changes)
    if members is not None:
        session.members.exclude(user_id__in=members).delete()
        _add_members(session, members)
    return session, created


@bulk_write
def delete_session(session_id: UUID) -> None:
    if not Session.objects.filter(pk=session_id).delete()[0]:
        raise SessionNotFound


@write
def add_member(session_id: UUID, user_id: str) -> bool:
    """Says whether the user is new to the session."""
    locks.hold(sessions=[session_id])
    session = get_session(session_id, viewer=None)
    return SessionMember.objects.get_or_create(session=session, user_id=user_id)[1]


@write
def remove_member(session_id: UUID, user_id: str) -> None:
    get_session(session_id, viewer=None).members.filter(user_id=user_id).delete()


def _add_members(session: Session, user_ids: Collection[str]) -> None:
    rows = [SessionMember(session=session, user_id=user_id) for user_id in user_ids]
    SessionMember.objects.bulk_create(rows, ignore_conflicts=True)
