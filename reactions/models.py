from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.functions import TransactionNow
from django.db import models
from django.db.models.functions import Coalesce

from chat_engine.conversations.models import Message
from chat_engine.db.schema import BY_DATABASE, CascadeFrom


class ReactionType(models.TextChoices):
    LIKE = "like"
    DISLIKE = "dislike"


class MessageReaction(models.Model):
    """One user's like or dislike. Write it through `services.react`, which logs the event."""

    pk = models.CompositePrimaryKey("message_id", "user_id")
    message = models.ForeignKey(Message, related_name="reactions", **BY_DATABASE)
    user_id = models.CharField(max_length=255)
    reaction_type = models.CharField(max_length=50, choices=ReactionType)
    created_at = models.DateTimeField(db_default=TransactionNow())
    updated_at = models.DateTimeField(db_default=TransactionNow())

    class Meta:
        db_table = "message_reactions"
        default_permissions = ()
        # The migration adds idx_message_reactions_message_id, a name too long for Django.
        constraints = [
            CascadeFrom("messages", ["message_id"], name="message_reactions_message_id_fkey"),
            models.CheckConstraint(
                condition=models.Q(reaction_type__in=["like", "dislike"]),
                name="valid_reaction_type",
            ),
        ]


class ReactionHistory(models.Model):
    """That a user has ever reacted to a message, and when the last event about it was.

    It outlives a removal, which is how the next event tells "none" from null. Its key starts
    with the user, so it also finds one user's reactions.
    """

    pk = models.CompositePrimaryKey("user_id", "message_id")
    user_id = models.CharField(max_length=255)
    message = models.ForeignKey(Message, related_name="+", **BY_DATABASE)
    last_event_at = models.DateTimeField()

    class Meta:
        db_table = "chat_reaction_history"
        default_permissions = ()
        constraints = [CascadeFrom("messages", ["message_id"], name="chat_history_message_fkey")]
        indexes = [models.Index(fields=["message"], name="chat_history_message")]


COMMENTED_AT = Coalesce("commented_at", "reacted_at")


class Reason(models.Model):
    """The comment and tags of a reaction."""

    pk = models.CompositePrimaryKey("message_id", "user_id")
    message = models.ForeignKey(Message, related_name="+", **BY_DATABASE)
    user_id = models.CharField(max_length=255)
    comment = models.TextField(null=True)
    tags = ArrayField(models.TextField())
    # Copied from the reaction, which is already gone when a cascade deletes this row.
    reaction_type = models.CharField(max_length=50, choices=ReactionType)
    reacted_at = models.DateTimeField()
    commented_at = models.DateTimeField(null=True, help_text="Empty if it came with the reaction.")

    class Meta:
        db_table = "chat_reaction_reasons"
        default_permissions = ()
        constraints = [
            CascadeFrom(
                "message_reactions", ["message_id", "user_id"], name="chat_reasons_reaction"
            )
        ]
        indexes = [models.Index(fields=["reacted_at"], name="chat_reasons_recent")]


class ReactionCount(models.Model):
    """A share of a message's totals, kept by triggers: see sql/counts.sql."""

    message = models.ForeignKey(Message, related_name="+", **BY_DATABASE)
    likes = models.BigIntegerField()
    dislikes = models.BigIntegerField()

    class Meta:
        db_table = "chat_reaction_counts"
        default_permissions = ()
        constraints = [CascadeFrom("messages", ["message_id"], name="chat_counts_message_fkey")]
        indexes = [models.Index(fields=["message"], name="chat_counts_message")]


class Feedback(models.Model):
    """A reaction with its reason, read from a view. The admin needs its single-column key."""

    id = models.TextField(primary_key=True)
    message = models.ForeignKey(Message, related_name="feedback", **BY_DATABASE)
    user_id = models.CharField("user", max_length=255)
    reaction_type = models.CharField("reaction", max_length=50, choices=ReactionType)
    comment = models.TextField(null=True)
    tags = ArrayField(models.TextField())
    created_at = models.DateTimeField()
    updated_at = models.DateTimeField()

    class Meta:
        managed = False
        db_table = "chat_feedback"
        verbose_name = "reaction"
        default_permissions = ("view", "delete")

    def __str__(self) -> str:
        return f"{self.reaction_type} on {self.message}"
