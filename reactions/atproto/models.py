from django.contrib.postgres.fields import ArrayField
from django.db import models

from chat_engine.conversations.models import Space
from chat_engine.db.schema import BY_DATABASE, CascadeFrom


class Binding(models.Model):
    """A space that is the index of a community."""

    community_id = models.CharField(primary_key=True, max_length=255)
    space = models.ForeignKey(Space, related_name="+", **BY_DATABASE)
    register_posts = models.BooleanField(default=False)

    class Meta:
        db_table = "chat_atproto_bindings"
        default_permissions = ("view",)
        constraints = [
            CascadeFrom("chat_spaces", ["space_id"], name="chat_atproto_bindings_space"),
            models.UniqueConstraint(fields=["space"], name="chat_atproto_bindings_once"),
        ]

    @property
    def session_id(self) -> str:
        """Of the posts that are registered on their first reaction."""
        return f"atproto-{self.space_id.hex}"


class Chore(models.Model):
    """A row with work that needs the network: see chores.py."""

    due_at = models.DateTimeField(null=True, db_index=True)
    failures = models.SmallIntegerField(default=0)

    class Meta:
        abstract = True


class Account(Chore):
    """The author of records here. Its chore is to read its repository."""

    did = models.CharField(primary_key=True, max_length=255)
    active = models.BooleanField(default=True)
    rev = models.TextField(default="", help_text="Of the latest commit that was taken in.")
    heard_rev = models.TextField(db_default="", help_text="Of the latest, in any app. Unverified.")
    key = models.TextField(default="", help_text="As a Multikey. Empty until it is resolved.")
    additions = ArrayField(models.DateTimeField(), default=list, help_text="For the rate limit.")

    class Meta:
        db_table = "chat_atproto_accounts"
        default_permissions = ()


class Record(models.Model):
    """A record as it stands in its repository. A deletion names only its path."""

    class Kind(models.TextChoices):
        REACTION = "reaction"
        IMAGE = "image"
        DECISION = "decision"

    account = models.ForeignKey(Account, related_name="records", **BY_DATABASE)
    path = models.TextField()
    cid = models.TextField()
    kind = models.CharField(max_length=20, choices=Kind)
    community = models.ForeignKey(Binding, null=True, related_name="records", **BY_DATABASE)
    subject = models.UUIDField(help_text="The key of a post's URI, or of a custom emoji's.")
    made_at = models.DateTimeField()
    details = models.JSONField()
    refusal = models.CharField(max_length=20, default="", help_text="Empty if it counts.")
    reaction_id = models.CharField(max_length=36, default="")

    uploader = ""
    """Of the emoji that a decision is about. It is not stored, since they may be erased."""

    class Meta:
        db_table = "chat_atproto_records"
        default_permissions = ()
        constraints = [
            CascadeFrom(
                "chat_atproto_accounts", ["account_id"], name="chat_atproto_records_account"
            ),
            CascadeFrom(
                "chat_atproto_bindings", ["community_id"], name="chat_atproto_records_community"
            ),
            models.UniqueConstraint(fields=["account", "path"], name="chat_atproto_records_once"),
        ]
        indexes = [
            models.Index(fields=["subject", "account"], name="chat_atproto_records_subject"),
            models.Index(fields=["community", "refusal"], name="chat_atproto_records_refused"),
        ]


class Proposal(Chore):
    """A custom emoji on which a community has decided. Its chore is to carry the decision out."""

    community = models.ForeignKey(Binding, related_name="+", **BY_DATABASE)
    subject = models.UUIDField()
    decision = models.TextField(default="", help_text="The CID of the one that was carried out.")
    emoji_id = models.UUIDField(null=True)

    class Meta:
        db_table = "chat_atproto_proposals"
        default_permissions = ()
        constraints = [
            CascadeFrom(
                "chat_atproto_bindings", ["community_id"], name="chat_atproto_proposals_community"
            ),
            models.UniqueConstraint(
                fields=["subject", "community"], name="chat_atproto_proposals_once"
            ),
        ]


class Erasure(models.Model):
    """Keeps an erased user's records from coming back. It holds only hashes."""

    id = models.UUIDField(primary_key=True)
    erased_at = models.DateTimeField()
    records = ArrayField(models.UUIDField(), help_text="Those that were dated later.")

    class Meta:
        db_table = "chat_atproto_erasures"
        default_permissions = ()


class Stream(models.Model):
    """The one row that says who reads the firehose, and how far they are."""

    id = models.BooleanField(primary_key=True, default=True)
    source = models.UUIDField(null=True, help_text="A hash of the address that `cursor` is for.")
    cursor = models.BigIntegerField(null=True)
    caught_up_to = models.DateTimeField(null=True)
    error = models.TextField(default="")
    lease_holder = models.UUIDField(null=True)
    leased_at = models.DateTimeField(null=True)

    class Meta:
        db_table = "chat_atproto_stream"
        default_permissions = ()


class RefusalTotal(models.Model):
    reason = models.CharField(primary_key=True, max_length=20)
    total = models.BigIntegerField()

    class Meta:
        db_table = "chat_atproto_refusals"
        default_permissions = ()


class UsedToken(models.Model):
    id = models.UUIDField(primary_key=True, help_text="A hash of its issuer and `jti`.")
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        db_table = "chat_atproto_tokens"
        default_permissions = ()
