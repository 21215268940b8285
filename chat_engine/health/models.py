from django.db import models


class Heartbeat(models.Model):
    source = models.TextField(primary_key=True, help_text="A worker's random id, or `broker`.")
    beat_at = models.DateTimeField()

    class Meta:
        db_table = "chat_heartbeats"
        default_permissions = ()
