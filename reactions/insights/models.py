"""Daily totals, derived from the reactions: see sql/tallies.sql."""

from django.db import models

from reactions.models import Feedback


class Votes(models.Model):
    likes = models.BigIntegerField()
    dislikes = models.BigIntegerField()

    class Meta:
        abstract = True
        default_permissions = ()


class TallyChange(Votes):
    """A difference that is not in the tallies yet. Without a day: its space or metadata changed."""

    message_id = models.UUIDField()
    day = models.DateField(null=True)
    tag = models.TextField()

    class Meta(Votes.Meta):
        db_table = "chat_tally_changes"


class MessageTally(Votes):
    """What a message adds to the tallies, kept so that it can be taken back once it is deleted."""

    pk = models.CompositePrimaryKey("message_id", "day", "tag")
    message_id = models.UUIDField()
    day = models.DateField()
    tag = models.TextField(help_text="Empty for all of its reactions.")
    space_id = models.UUIDField(null=True)
    metadata = models.JSONField()

    class Meta(Votes.Meta):
        db_table = "chat_message_tallies"
        indexes = [
            models.Index(
                fields=["message_id"],
                include=["day", "space_id", "dislikes"],
                condition=models.Q(tag="", dislikes__gt=0),
                name="chat_message_tallies_disliked",
            )
        ]


class Tally(Votes):
    dimension = models.TextField(help_text="`all`, `tag` or `metadata.KEY`.")
    value = models.TextField()
    day = models.DateField()
    space_id = models.UUIDField(null=True)

    class Meta(Votes.Meta):
        db_table = "chat_tallies"
        constraints = [
            models.UniqueConstraint(
                fields=["dimension", "day", "value", "space_id"],
                nulls_distinct=False,
                name="chat_tallies_once",
            )
        ]


class Dashboard(Feedback):
    """Gives the dashboard its place in the admin."""

    class Meta:
        proxy = True
        verbose_name_plural = "dashboard"
        default_permissions = ()
