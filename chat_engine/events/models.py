from django.contrib.postgres.functions import RandomUUID
from django.db import models


class Event(models.Model):
    """A committed change. Its `position` is given after the commit: see sql/log.sql."""

    class Cause(models.TextChoices):
        """Why it is no news to a person. It is not part of the payload."""

        MERGE = "merge"
        PRIVATE_EDIT = "private edit"
        RETENTION = "retention"

    position = models.BigIntegerField(null=True)
    uuid = models.UUIDField(db_default=RandomUUID())
    name = models.CharField(max_length=50)
    occurred_at = models.DateTimeField()
    space_id = models.UUIDField(null=True)
    scoped = models.BooleanField(
        db_default=False, help_text="News only to its space: a session came or left."
    )
    session_id = models.UUIDField(null=True)
    message_id = models.UUIDField(null=True)
    user_id = models.CharField(max_length=255, null=True)
    payload = models.JSONField()
    cause = models.CharField(max_length=20, choices=Cause, null=True)

    class Meta:
        db_table = "chat_events"
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                fields=["position"],
                condition=models.Q(position__isnull=False),
                name="chat_events_position",
            )
        ]
        indexes = [
            models.Index(
                fields=["id"], condition=models.Q(position=None), name="chat_events_pending"
            ),
            models.Index(fields=["user_id"], name="chat_events_user"),
        ]


class LogState(models.Model):
    """The one row that says where the log begins and ends."""

    id = models.BooleanField(primary_key=True, db_default=True)
    head = models.BigIntegerField(db_default=0)
    pruned_through = models.BigIntegerField(db_default=0)

    class Meta:
        db_table = "chat_event_log"
        default_permissions = ()


class EventTotal(models.Model):
    """How many events there have ever been. `kind` is the reaction type, where there is one."""

    pk = models.CompositePrimaryKey("name", "kind")
    name = models.CharField(max_length=50)
    kind = models.CharField(max_length=50)
    total = models.BigIntegerField()

    class Meta:
        db_table = "chat_event_totals"
        default_permissions = ()


class History(models.Model):
    """A stretch of a log that one run of one server wrote: see history.py."""

    log = models.CharField(max_length=20)
    after = models.BigIntegerField(help_text="The log's last position before it.")
    token = models.IntegerField()
    server = models.TextField()

    class Meta:
        db_table = "chat_histories"
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["log", "server"], name="chat_histories_once")
        ]
