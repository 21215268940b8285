from django.db import models
from django.db.models.functions import Now


class ServiceKey(models.Model):
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(db_default=Now(), editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        db_table = "chat_service_keys"

    def __str__(self) -> str:
        return self.name


class RateHit(models.Model):
    """One use of a rate limit, numbered per user and scope: see chat_engine/db/sql/rates.sql."""

    pk = models.CompositePrimaryKey("subject", "scope", "number")
    subject = models.UUIDField()
    scope = models.CharField(max_length=20)
    number = models.BigIntegerField()
    expires_at = models.DateTimeField()

    class Meta:
        db_table = "chat_rate_hits"
        default_permissions = ()
