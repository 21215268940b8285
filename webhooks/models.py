from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Now

from chat_engine.db.given_ids import GivenId
from chat_engine.db.schema import BY_DATABASE, CascadeFrom
from chat_engine.events.models import Event


def default_events() -> list[str]:
    return ["message.reaction"]


class Endpoint(models.Model):
    name = models.CharField(max_length=64, unique=True)
    url = models.CharField("URL", max_length=2000)
    kind = models.CharField(max_length=50, default="webhook", db_default="webhook")
    options = models.JSONField(default=dict, db_default={}, editable=False)
    sealed_headers = models.TextField(default="", db_default="", editable=False)
    sealed_salt = models.TextField(null=True, editable=False)
    include = ArrayField(models.TextField(), default=list, db_default=[], blank=True)
    events = ArrayField(models.TextField(), default=default_events)
    space_id = models.UUIDField(null=True, blank=True, help_text="Empty means every space.")
    space_given_id = GivenId("space_id")
    retry = models.BooleanField(default=False, help_text="Try a failed delivery again.")
    batch_size = models.PositiveIntegerField(default=1, help_text="Events per request, at most.")
    enabled = models.BooleanField(default=True, help_text="While it is off, events wait.")
    created_at = models.DateTimeField(db_default=Now(), editable=False)

    secret = models.TextField(editable=False)
    previous_secret = models.TextField(default="", editable=False)
    previous_secret_until = models.DateTimeField(null=True, editable=False)

    # Where the log ended when it was created.
    origin = models.BigIntegerField(editable=False)
    # Events up to this position in the log have been queued as deliveries, or filtered out.
    cursor = models.BigIntegerField(editable=False)
    lease_holder = models.UUIDField(null=True, editable=False)
    leased_at = models.DateTimeField(db_default=Now(), editable=False)
    # The receiver's rate limit allows nothing before this.
    paused_until = models.DateTimeField(null=True, editable=False)
    removals_paused_until = models.DateTimeField(null=True, editable=False)
    # The last worker that came for it could not decrypt its secrets.
    lacks_key = models.BooleanField(default=False, db_default=False, editable=False)
    delivered_total = models.BigIntegerField(default=0, editable=False)
    failed_total = models.BigIntegerField(default=0, editable=False)
    skipped_total = models.BigIntegerField(default=0, db_default=0, editable=False)
    lost_total = models.BigIntegerField(default=0, db_default=0, editable=False)

    class Meta:
        db_table = "chat_webhook_endpoints"

    def __str__(self) -> str:
        return self.name


class Delivery(models.Model):
    """An event that is still to be sent. It is deleted only after the attempt has been made."""

    endpoint = models.ForeignKey(Endpoint, related_name="deliveries", **BY_DATABASE)
    event = models.ForeignKey(Event, related_name="+", **BY_DATABASE)
    attempts = models.SmallIntegerField(db_default=0)
    due_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "chat_webhook_deliveries"
        default_permissions = ()
        constraints = [
            CascadeFrom("chat_webhook_endpoints", ["endpoint_id"], name="chat_deliveries_endpoint"),
            CascadeFrom("chat_events", ["event_id"], name="chat_deliveries_event"),
            models.UniqueConstraint(fields=["event", "endpoint"], name="chat_deliveries_once"),
        ]
        indexes = [models.Index(fields=["endpoint", "due_at", "id"], name="chat_deliveries_due")]


class Attempt(models.Model):
    """How sending one event went. The answer's body is not kept: it may echo a user's data."""

    endpoint = models.ForeignKey(Endpoint, related_name="attempts", **BY_DATABASE)
    event = models.ForeignKey(Event, related_name="+", **BY_DATABASE)
    number = models.SmallIntegerField()
    ok = models.BooleanField()
    status_code = models.SmallIntegerField(null=True)
    error = models.TextField(null=True)
    duration_ms = models.IntegerField()
    attempted_at = models.DateTimeField()

    class Meta:
        db_table = "chat_webhook_attempts"
        default_permissions = ()
        constraints = [
            CascadeFrom("chat_webhook_endpoints", ["endpoint_id"], name="chat_attempts_endpoint"),
            CascadeFrom("chat_events", ["event_id"], name="chat_attempts_event"),
        ]
        indexes = [
            models.Index(fields=["endpoint", "id"], name="chat_attempts_recent"),
            models.Index(fields=["event"], name="chat_attempts_of_event"),
        ]


class SentScore(models.Model):
    """A score that a tracing tool may hold. It outlives its vote, until it is removed there."""

    pk = models.CompositePrimaryKey("endpoint", "score_id")
    endpoint = models.ForeignKey(Endpoint, related_name="+", **BY_DATABASE)
    score_id = models.UUIDField()
    session_id = models.UUIDField()
    message_id = models.UUIDField()
    voter = models.UUIDField(help_text="A hash, since the user may have been erased.")
    trace_id = models.TextField()
    name = models.TextField()
    digest = models.TextField(null=True, help_text="Of what the tool last accepted, if known.")
    voted_at = models.DateTimeField(null=True, help_text="Of the vote that its id was made for.")
    sent_at = models.DateTimeField(db_default=Now())

    class Meta:
        db_table = "chat_webhook_scores"
        default_permissions = ()
        constraints = [
            CascadeFrom("chat_webhook_endpoints", ["endpoint_id"], name="chat_scores_endpoint")
        ]
        indexes = [
            models.Index(fields=["message_id", "voter"], name="chat_scores_of_message"),
            models.Index(fields=["session_id"], name="chat_scores_of_session"),
            models.Index(fields=["voter"], name="chat_scores_of_voter"),
        ]
