from django.db import models


class Removal(models.Model):
    """That something was removed, and when. record.py lists the kinds."""

    subject = models.UUIDField(primary_key=True, help_text="A digest of its kind and its id.")
    removed_at = models.DateTimeField()
    heir = models.CharField(max_length=255, null=True, help_text="Who took over in a merge.")
    last_event_id = models.BigIntegerField(null=True, help_text="A guest's, before their merge.")
    # Where a deleted question stood.
    session_id = models.UUIDField(null=True)
    asked_at = models.DateTimeField(null=True)

    class Meta:
        db_table = "chat_removals"
        default_permissions = ()
        indexes = [
            models.Index(
                fields=["heir"], condition=models.Q(heir__isnull=False), name="chat_removals_heir"
            ),
            models.Index(
                fields=["session_id", "asked_at"],
                condition=models.Q(session_id__isnull=False),
                name="chat_removals_gaps",
            ),
        ]
