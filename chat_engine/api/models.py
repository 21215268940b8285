from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Now
from django.utils import timezone


class ServiceKey(models.Model):
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    read_only = models.BooleanField(default=False)
    scopes = ArrayField(models.TextField(), default=list, db_default=[], blank=True)
    expires_at = models.DateTimeField(null=True, blank=True, help_text="Empty means never.")
    last_used_at = models.DateTimeField(null=True, editable=False)
    created_at = models.DateTimeField(db_default=Now(), editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        db_table = "chat_service_keys"

    def __str__(self) -> str:
        return self.name

    @property
    def label(self) -> str:
        """Two keys may have one name."""
        return f"{self.name} (#{self.pk})"

    @property
    def state(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= timezone.now() else "active"

    def allows(self, scope: str) -> bool:
        return not self.scopes or scope in self.scopes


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
