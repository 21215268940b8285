"""What a viewer may see. A viewer is a user's id, or None for a service."""

from uuid import UUID

from django.db.models import BooleanField, Expression, F, Func, QuerySet
from django.db.models.expressions import RawSQL

from chat_engine.conversations.models import Message, Session, Space, SpaceMember
from chat_engine.db import queries
from chat_engine.db.given_ids import named
from chat_engine.errors import MessageNotFound, SessionNotFound, SpaceNotFound
from chat_engine.ids import to_confirm


def visible_sessions(viewer: str | None) -> QuerySet[Session]:
    ids = RawSQL("SELECT session_id FROM chat_visible_sessions(%s)", [viewer])
    return Session.objects.all() if viewer is None else Session.objects.filter(pk__in=ids)


def visible_messages(viewer: str | None) -> QuerySet[Message]:
    ids = RawSQL("SELECT message_id FROM chat_visible_messages(%s)", [viewer])
    return Message.objects.all() if viewer is None else Message.objects.filter(pk__in=ids)


def target_is_seen_by(viewer: Expression | F) -> Func:
    """A condition on rows that have a `session_id`, and a `message_id` that may be null."""
    columns = F("session_id"), F("message_id")
    return Func(viewer, *columns, function="chat_may_see", output_field=BooleanField())


def get_session(session_id: UUID, *, viewer: str | None) -> Session:
    if session := visible_sessions(viewer).filter(named(session_id)).first():
        return session
    raise SessionNotFound


def get_message(message_id: UUID, *, viewer: str | None) -> Message:
    if message := visible_messages(viewer).filter(named(message_id)).first():
        return message
    raise MessageNotFound


def role_in(space_id: UUID, user_id: str) -> str | None:
    members = SpaceMember.objects.filter(space_id=space_id, user_id=user_id)
    return members.values_list("role", flat=True).first()


def get_space(space_id: UUID, *, viewer: str | None) -> Space:
    """Users see the spaces of which they are members."""
    spaces = (
        Space.objects.all() if viewer is None else Space.objects.filter(members__user_id=viewer)
    )
    if space := spaces.filter(named(space_id)).first():
        return space
    raise SpaceNotFound


def moderates(space_id: UUID | None, *, viewer: str | None) -> bool:
    leading = (SpaceMember.Role.OWNER, SpaceMember.Role.MODERATOR)
    return viewer is None or (space_id is not None and role_in(space_id, viewer) in leading)


def names_another(kind: str, key: UUID | None) -> bool:
    """Whether the message, session or space with this key was registered under another id."""
    given = to_confirm(key)
    return bool(
        given and queries.value("SELECT chat_names_another(%s, %s, %s)", [kind, key, given])
    )
