from uuid import uuid4

from django.db import models
from django.db.models.functions import Lower, Now

from chat_engine.conversations.models import Message, Session, Space
from chat_engine.db.schema import BY_DATABASE, CascadeFrom


class OnTarget(models.Model):
    session = models.ForeignKey(Session, related_name="+", **BY_DATABASE)
    message = models.ForeignKey(Message, null=True, related_name="+", **BY_DATABASE)
    block_id = models.CharField(max_length=100, null=True)
    start = models.IntegerField(null=True)
    end = models.IntegerField(null=True)
    target = models.UUIDField(editable=False, help_text="A digest of the five: see Target.key.")
    emoji = models.CharField(max_length=50)

    class Meta:
        abstract = True


class EmojiReaction(OnTarget):
    id = models.CharField(primary_key=True, max_length=36)
    user_id = models.CharField("user", max_length=255, null=True)
    created_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "chat_emoji_reactions"
        default_permissions = ("view", "delete")
        constraints = [
            CascadeFrom("chat_sessions", ["session_id"], name="chat_emoji_session_fkey"),
            CascadeFrom("messages", ["message_id"], name="chat_emoji_message_fkey"),
            # With no user, as in an anonymous session, this allows one per emoji and target.
            models.UniqueConstraint(
                fields=["user_id", "target", "emoji"], nulls_distinct=False, name="chat_emoji_once"
            ),
        ]
        indexes = [
            models.Index(fields=["target", "emoji", "created_at"], name="chat_emoji_in_group"),
            models.Index(fields=["target", "created_at"], name="chat_emoji_on_target"),
            models.Index(fields=["session", "created_at"], name="chat_emoji_in_session"),
            models.Index(fields=["message"], name="chat_emoji_on_message"),
        ]

    def __str__(self) -> str:
        return f"{self.emoji} on {self.message or self.session}"


class EmojiCount(OnTarget):
    """A share of one emoji's count on one target, kept by triggers: see sql/counts.sql."""

    count = models.BigIntegerField()

    class Meta:
        db_table = "chat_emoji_counts"
        default_permissions = ()
        constraints = [
            CascadeFrom("chat_sessions", ["session_id"], name="chat_emoji_counts_session_fkey"),
            CascadeFrom("messages", ["message_id"], name="chat_emoji_counts_message_fkey"),
        ]
        indexes = [
            models.Index(fields=["target", "emoji"], name="chat_emoji_counts_group"),
            models.Index(fields=["message"], name="chat_emoji_counts_message"),
            models.Index(fields=["session"], name="chat_emoji_counts_session"),
        ]


class SessionCount(models.Model):
    """A share of the number of emoji reactions anywhere in a session."""

    session = models.ForeignKey(Session, related_name="+", **BY_DATABASE)
    count = models.BigIntegerField()

    class Meta:
        db_table = "chat_emoji_session_counts"
        default_permissions = ()
        constraints = [CascadeFrom("chat_sessions", ["session_id"], name="chat_emoji_totals_fkey")]
        indexes = [models.Index(fields=["session"], name="chat_emoji_totals_session")]


class CustomEmoji(models.Model):
    class Status(models.TextChoices):
        PENDING = "pending"
        APPROVED = "approved"
        REJECTED = "rejected"
        REVOKED = "revoked"

    id = models.UUIDField(primary_key=True, default=uuid4)
    space = models.ForeignKey(Space, related_name="custom_emoji", **BY_DATABASE)
    shortcode = models.CharField(max_length=32)
    image = models.CharField(max_length=80, db_index=True, help_text="Content hash and extension.")
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    uploaded_by = models.CharField(max_length=255, null=True)
    created_at = models.DateTimeField(db_default=Now())
    reviewed_by = models.CharField(max_length=255, null=True)
    reviewed_at = models.DateTimeField(null=True)
    reason = models.TextField(null=True)

    class Meta:
        db_table = "chat_custom_emoji"
        verbose_name_plural = "custom emoji"
        default_permissions = ("view", "change", "delete")
        constraints = [
            CascadeFrom("chat_spaces", ["space_id"], name="chat_custom_emoji_space_fkey"),
            models.UniqueConstraint("space", Lower("shortcode"), name="chat_custom_emoji_once"),
        ]

    def __str__(self) -> str:
        return f":{self.shortcode}:"
