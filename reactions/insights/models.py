"""Reviews, and totals that are derived from the reactions: see figures/sql/tallies.sql."""

from django.db import models

from chat_engine.conversations.models import Message
from chat_engine.db.schema import BY_DATABASE, CascadeFrom
from reactions.models import Feedback


class Votes(models.Model):
    likes = models.BigIntegerField()
    dislikes = models.BigIntegerField()

    class Meta:
        abstract = True
        default_permissions = ()


class TallyChange(Votes):
    """A difference not yet in the tallies. Without a slot: its space or metadata is new."""

    message_id = models.UUIDField()
    slot = models.DateTimeField(null=True)
    tag = models.TextField()

    class Meta(Votes.Meta):
        db_table = "chat_tally_changes"


class MessageTally(Votes):
    """What a message adds to the tallies, kept so that it can be taken back once it is deleted."""

    pk = models.CompositePrimaryKey("message_id", "slot", "tag")
    message_id = models.UUIDField()
    slot = models.DateTimeField()
    tag = models.TextField(help_text="Empty for all of its reactions.")
    space_id = models.UUIDField(null=True)
    metadata = models.JSONField(help_text="Its own and its session's, by path.")

    class Meta(Votes.Meta):
        db_table = "chat_message_tallies"
        indexes = [
            models.Index(
                fields=["message_id"],
                include=["slot", "space_id", "dislikes"],
                condition=models.Q(tag="", dislikes__gt=0),
                name="chat_message_tallies_disliked",
            ),
            models.Index(fields=["tag", "slot"], name="chat_message_tallies_recent"),
        ]


class Tally(Votes):
    dimension = models.TextField(help_text="`all`, `tag`, or the path of some metadata.")
    value = models.TextField()
    slot = models.DateTimeField()
    space_id = models.UUIDField(null=True)

    class Meta(Votes.Meta):
        db_table = "chat_tallies"
        constraints = [
            models.UniqueConstraint(
                fields=["dimension", "slot", "value", "space_id"],
                nulls_distinct=False,
                name="chat_tallies_once",
            )
        ]


class Review(models.Model):
    """What staff made of the feedback on one message."""

    class Status(models.TextChoices):
        OPEN = "open"
        RESOLVED = "resolved"
        IGNORED = "ignored"

    message = models.OneToOneField(Message, primary_key=True, related_name="+", **BY_DATABASE)
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    decided_at = models.DateTimeField(help_text="A dislike after this reopens what was resolved.")
    note = models.TextField(null=True)
    noted_at = models.DateTimeField(null=True, help_text="Empty if it came with the decision.")
    correction = models.TextField(null=True)
    corrected_at = models.DateTimeField(null=True)
    assignee = models.CharField(max_length=255, null=True, help_text="A staff user's name.")
    version = models.BigIntegerField(db_default=1, help_text="Rises with each change.")

    class Meta:
        db_table = "chat_reviews"
        verbose_name_plural = "inbox"
        default_permissions = ("change",)
        constraints = [CascadeFrom("messages", ["message_id"], name="chat_reviews_message_fkey")]


class Dashboard(Feedback):
    """Gives the dashboard its place in the admin."""

    class Meta:
        proxy = True
        verbose_name_plural = "dashboard"
        default_permissions = ()


class Comparison(Feedback):
    """Gives the page that compares its place in the admin."""

    class Meta:
        proxy = True
        verbose_name_plural = "compare"
        default_permissions = ()


class Watch(models.Model):
    """What endpoints have been told of the changes in one space, or in all: see alerts.py."""

    scope = models.UUIDField(primary_key=True, help_text="A space, or the nil UUID for all.")
    seen = models.TextField(help_text="The votes and endpoints at the last look.")
    told = models.JSONField(default=list, help_text="The latest changes, oldest first.")

    class Meta:
        db_table = "chat_watches"
        default_permissions = ()
