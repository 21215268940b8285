from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Now

from chat_engine.conversations.content import blocks_of, text_of
from chat_engine.conversations.message_parts import Part
from chat_engine.db.given_ids import GivenId
from chat_engine.db.schema import BY_DATABASE, CascadeFrom
from chat_engine.ids import shown


class Space(models.Model):
    """A community."""

    space_id = models.UUIDField(primary_key=True)
    given_id = GivenId("space_id")
    name = models.CharField(max_length=255, default="", db_default="", blank=True)
    quick_emoji = ArrayField(models.TextField(), default=list, blank=True)
    signed = models.BooleanField(default=False, db_default=False)
    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "chat_spaces"

    def __str__(self) -> str:
        return self.name or shown(self.space_id)


class SpaceMember(models.Model):
    class Role(models.TextChoices):
        OWNER = "owner"
        MODERATOR = "moderator"
        MEMBER = "member"

    space = models.ForeignKey(Space, related_name="members", **BY_DATABASE)
    user_id = models.CharField(max_length=255)
    role = models.CharField(max_length=20, choices=Role, default=Role.MEMBER)

    class Meta:
        db_table = "chat_space_members"
        default_permissions = ()
        constraints = [
            CascadeFrom("chat_spaces", ["space_id"], name="chat_space_members_space"),
            models.UniqueConstraint(fields=["space", "user_id"], name="chat_space_members_once"),
        ]
        indexes = [models.Index(fields=["user_id", "space"], name="chat_space_members_user")]


class Session(models.Model):
    """A conversation, page or document."""

    class Visibility(models.TextChoices):
        PRIVATE = "private"
        SPACE = "space"
        PUBLIC = "public"

    session_id = models.UUIDField(primary_key=True)
    given_id = GivenId("session_id")
    space = models.ForeignKey(Space, null=True, on_delete=models.PROTECT, related_name="sessions")
    title = models.CharField(max_length=500, default="", db_default="")
    metadata = models.JSONField(default=dict, db_default={})
    private_metadata = models.JSONField(default=dict, db_default={})
    visibility = models.CharField(
        max_length=20, choices=Visibility, default=Visibility.PRIVATE, db_default="private"
    )
    anonymous = models.BooleanField(default=False, db_default=False)
    created_at = models.DateTimeField(db_default=Now())
    # When its title last changed.
    titled_at = models.DateTimeField(null=True, editable=False)
    tools = models.JSONField(null=True, editable=False)

    class Meta:
        db_table = "chat_sessions"
        indexes = [models.Index(fields=["created_at"], name="chat_sessions_created")]

    def __str__(self) -> str:
        return self.title or shown(self.session_id)


class SessionMember(models.Model):
    session = models.ForeignKey(Session, related_name="members", **BY_DATABASE)
    user_id = models.CharField(max_length=255)

    class Meta:
        db_table = "chat_session_members"
        default_permissions = ()
        constraints = [
            CascadeFrom("chat_sessions", ["session_id"], name="chat_session_members_session"),
            models.UniqueConstraint(
                fields=["session", "user_id"], name="chat_session_members_once"
            ),
        ]
        indexes = [models.Index(fields=["user_id", "session"], name="chat_session_members_user")]


class Message(models.Model):
    """A message, post or comment."""

    class Role(models.TextChoices):
        USER = "user"
        ASSISTANT = "assistant"
        SYSTEM = "system"
        TOOL = "tool"

    message_id = models.UUIDField(primary_key=True)
    given_id = GivenId("message_id")
    session = models.ForeignKey(Session, related_name="messages", **BY_DATABASE)
    role = models.CharField(max_length=20, choices=Role)
    content = models.JSONField(default=str, help_text="Text, or a list of blocks.")
    # All that it holds, if that is more than text: see message_parts.py.
    parts = models.JSONField(null=True, editable=False)
    author_id = models.CharField(max_length=255, null=True)
    # Whether an erasure or a merge replaced the author. Null if older than this column.
    author_rewritten = models.BooleanField(null=True, db_default=False, editable=False)
    # No foreign key: a reply may arrive before its parent, and outlives it.
    parent_message_id = models.UUIDField(null=True)
    parent_given_id = GivenId("parent_message_id")
    metadata = models.JSONField(default=dict, db_default={})
    private_metadata = models.JSONField(default=dict, db_default={})
    hidden = models.BooleanField(default=False, db_default=False)
    created_at = models.DateTimeField(db_default=Now())
    # When its text last changed other than by growing.
    edited_at = models.DateTimeField(null=True)
    # A digest of how it was registered, by which a repeat is known after it has changed.
    registration = models.UUIDField(null=True, editable=False)
    # A digest of the whole `POST /messages` that brought it, by which a repeat of that is known.
    turn = models.UUIDField(null=True, editable=False)
    # Its `created_at` is then that of a vote, and says nothing of its place in the session.
    imported = models.BooleanField(null=True, editable=False)
    # A digest of the text that retention cleared, so that sending it again does not bring it back.
    cleared = models.UUIDField(null=True, editable=False)

    class Meta:
        db_table = "messages"
        constraints = [CascadeFrom("chat_sessions", ["session_id"], name="messages_session")]
        indexes = [
            models.Index(fields=["session", "created_at"], name="messages_in_session"),
            models.Index(fields=["created_at"], name="messages_created"),
            models.Index(
                fields=["session"], condition=models.Q(hidden=True), name="messages_hidden"
            ),
            models.Index(
                fields=["author_id"],
                condition=models.Q(author_id__isnull=False),
                name="messages_author",
            ),
        ]

    def __str__(self) -> str:
        return shown(self.message_id)

    @property
    def blocks(self) -> dict[str, str]:
        """Each block's text by its id."""
        return blocks_of(self.content)

    @property
    def text(self) -> str:
        return text_of(self.content)

    @property
    def all_parts(self) -> list[Part]:
        return self.parts or ([{"type": "text", "text": self.text}] if self.text else [])

    @property
    def speaker(self) -> str:
        """As `chat_speaker` in sql/turns.sql."""
        has_results = any(part["type"] == "tool_result" for part in self.parts or ())
        return "tool" if self.role == "user" and has_results and self.content == "" else self.role
