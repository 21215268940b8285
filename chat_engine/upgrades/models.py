from django.db import models


class OldestRelease(models.Model):
    """The one row that says which code may run. A migration that breaks a release raises it."""

    id = models.BooleanField(primary_key=True, db_default=True)
    version = models.CharField(max_length=20)

    class Meta:
        db_table = "chat_oldest_release"
        default_permissions = ()
