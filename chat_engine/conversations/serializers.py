from typing import Any

from rest_framework import serializers

from chat_engine.api.fields import (
    Body,
    Flag,
    Id,
    Items,
    MendedBody,
    Metadata,
    NewId,
    OneOf,
    Prose,
    Text,
    Time,
    UserId,
    rendered,
)
from chat_engine.conversations import said, said_fields
from chat_engine.conversations.content_field import Content
from chat_engine.conversations.models import Message, Session, SpaceMember
from chat_engine.conversations.said_fields import SayingBody, Tools

MAX_MEMBERS = 10_000
MAX_BULK = 1000
PRIVATE = "No user ever sees it."


class SpaceBody(Body):
    name = Text(required=False, allow_blank=True, max_length=255)
    quick_emoji = Items(child=serializers.JSONField(), required=False, max_length=20)
    signed = Flag(required=False)


class SpaceAnswer(serializers.Serializer):
    space_id = Id()
    name = Text(allow_blank=True)
    quick_emoji = Items(child=Text())
    signed = Flag()
    created_at = Time()
    my_role = OneOf(SpaceMember.Role.values, allow_null=True)


class SpaceMemberBody(Body):
    role = OneOf(SpaceMember.Role.values, required=False, help_text="`member` for a new one.")


class SpaceMemberAnswer(serializers.Serializer):
    space_id = Id()
    user_id = UserId()
    role = OneOf(SpaceMember.Role.values)


class SessionBody(MendedBody):
    members = Items(
        child=UserId(), required=False, max_length=MAX_MEMBERS, help_text="Replaces the members."
    )
    title = Prose(required=False, allow_blank=True, max_length=500)
    metadata = Metadata(required=False)
    private_metadata = Metadata(required=False, help_text=PRIVATE)
    created_at = Time(required=False)
    space_id = Id(required=False, allow_null=True)
    visibility = OneOf(Session.Visibility.values, required=False)
    anonymous = Flag(required=False)
    tools = Tools(
        required=False, allow_null=True, help_text="The functions that the model may call."
    )


class BulkSession(SessionBody):
    session_id = NewId()


class SessionAnswer(serializers.Serializer):
    session_id = Id()
    title = Text(allow_blank=True)
    metadata = Metadata()
    private_metadata = Metadata(required=False, source="unveiled", help_text="For services only.")
    space_id = Id(allow_null=True)
    visibility = OneOf(Session.Visibility.values)
    anonymous = Flag()
    created_at = Time()
    members = Items(
        child=UserId(), source="member_ids", required=False, help_text="For services only."
    )
    tools = said_fields.described(
        said_fields.OBJECTS, "For services only, if it has any.", source="shown_tools"
    )


class SessionMemberAnswer(serializers.Serializer):
    session_id = Id()
    user_id = UserId()


class MessageBody(SayingBody):
    session_id = Id()
    role = OneOf([*Message.Role.values, *said.ROLES])
    author_id = UserId(required=False, allow_null=True)
    parent_message_id = Id(required=False, allow_null=True)
    metadata = Metadata(required=False)
    private_metadata = Metadata(required=False, help_text=PRIVATE)
    hidden = Flag(required=False)
    created_at = Time(required=False, help_text="Now, if it is left out.")


class EditBody(SayingBody):
    metadata = Metadata(required=False, help_text="Merged by key. Null removes one.")
    private_metadata = Metadata(required=False, help_text="The same.")


class BulkMessage(MessageBody):
    message_id = NewId()


class BulkBody(MendedBody):
    sessions = Items(
        child=BulkSession(), required=False, max_length=MAX_BULK, help_text="Put first."
    )
    messages = Items(child=BulkMessage(), max_length=MAX_BULK)


class MessageAnswer(serializers.Serializer):
    message_id = Id()
    session_id = Id()
    role = OneOf(Message.Role.values)
    content = Content()
    parts = said_fields.described(
        {"type": "array", "items": said_fields.PART}, "For services only.", source="shown_parts"
    )
    author_id = UserId(allow_null=True)
    parent_message_id = Id(allow_null=True)
    metadata = Metadata()
    private_metadata = Metadata(required=False, source="unveiled", help_text="For services only.")
    hidden = Flag()
    created_at = Time()
    edited_at = Time(allow_null=True, help_text="When its text last changed other than by growing.")


class BulkOutcome(serializers.Serializer):
    message_id = Id()
    created = Flag()


class SessionOutcome(serializers.Serializer):
    session_id = Id()
    created = Flag()


class BulkAnswer(serializers.Serializer):
    results = BulkOutcome(many=True)
    sessions = SessionOutcome(many=True, required=False, help_text="If any were given.")


class HiddenAnswer(serializers.Serializer):
    message_id = Id()
    hidden = Flag()


def described(
    shape: type[serializers.Serializer],
    row: Message | Session,
    viewer: str | None,
    *,
    with_parts: bool = True,
) -> dict[str, Any]:
    """The one way by which private metadata, parts and tools get into an answer."""
    private: dict[str, Any] = {"unveiled": row.private_metadata}
    if isinstance(row, Message):
        private |= {"shown_parts": row.all_parts} if with_parts else {}
    elif row.tools:
        private["shown_tools"] = row.tools
    return rendered(shape, vars(row) | (private if viewer is None else {}))
