import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models

import chat_engine.db.schema


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("chat_conversations", "0004_edits_and_private_metadata"),
    ]

    operations = [
        migrations.CreateModel(
            name="Account",
            fields=[
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("failures", models.SmallIntegerField(default=0)),
                ("did", models.CharField(max_length=255, primary_key=True, serialize=False)),
                ("active", models.BooleanField(default=True)),
                (
                    "rev",
                    models.TextField(
                        default="", help_text="Of the latest commit that was taken in."
                    ),
                ),
                (
                    "key",
                    models.TextField(
                        default="", help_text="As a Multikey. Empty until it is resolved."
                    ),
                ),
                (
                    "additions",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DateTimeField(),
                        default=list,
                        help_text="For the rate limit.",
                        size=None,
                    ),
                ),
            ],
            options={
                "db_table": "chat_atproto_accounts",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Erasure",
            fields=[
                ("id", models.UUIDField(primary_key=True, serialize=False)),
                ("erased_at", models.DateTimeField()),
                (
                    "records",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.UUIDField(),
                        help_text="Those that were dated later.",
                        size=None,
                    ),
                ),
            ],
            options={
                "db_table": "chat_atproto_erasures",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="RefusalTotal",
            fields=[
                ("reason", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("total", models.BigIntegerField()),
            ],
            options={
                "db_table": "chat_atproto_refusals",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Stream",
            fields=[
                ("id", models.BooleanField(default=True, primary_key=True, serialize=False)),
                (
                    "source",
                    models.UUIDField(
                        help_text="A hash of the address that `cursor` is for.", null=True
                    ),
                ),
                ("cursor", models.BigIntegerField(null=True)),
                ("caught_up_to", models.DateTimeField(null=True)),
                ("error", models.TextField(default="")),
                ("lease_holder", models.UUIDField(null=True)),
                ("leased_at", models.DateTimeField(null=True)),
            ],
            options={
                "db_table": "chat_atproto_stream",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="UsedToken",
            fields=[
                (
                    "id",
                    models.UUIDField(
                        help_text="A hash of its issuer and `jti`.",
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("expires_at", models.DateTimeField(db_index=True)),
            ],
            options={
                "db_table": "chat_atproto_tokens",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Binding",
            fields=[
                (
                    "community_id",
                    models.CharField(max_length=255, primary_key=True, serialize=False),
                ),
                ("register_posts", models.BooleanField(default=False)),
                (
                    "space",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="chat_conversations.space",
                    ),
                ),
            ],
            options={
                "db_table": "chat_atproto_bindings",
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Proposal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("due_at", models.DateTimeField(db_index=True, null=True)),
                ("failures", models.SmallIntegerField(default=0)),
                ("subject", models.UUIDField()),
                (
                    "decision",
                    models.TextField(
                        default="", help_text="The CID of the one that was carried out."
                    ),
                ),
                ("emoji_id", models.UUIDField(null=True)),
                (
                    "community",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="chat_atproto.binding",
                    ),
                ),
            ],
            options={
                "db_table": "chat_atproto_proposals",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("path", models.TextField()),
                ("cid", models.TextField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("reaction", "Reaction"),
                            ("image", "Image"),
                            ("decision", "Decision"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "subject",
                    models.UUIDField(help_text="The key of a post's URI, or of a custom emoji's."),
                ),
                ("made_at", models.DateTimeField()),
                ("details", models.JSONField()),
                (
                    "refusal",
                    models.CharField(default="", help_text="Empty if it counts.", max_length=20),
                ),
                ("reaction_id", models.CharField(default="", max_length=36)),
                (
                    "account",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="records",
                        to="chat_atproto.account",
                    ),
                ),
                (
                    "community",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="records",
                        to="chat_atproto.binding",
                    ),
                ),
            ],
            options={
                "db_table": "chat_atproto_records",
                "default_permissions": (),
            },
        ),
        migrations.AddConstraint(
            model_name="binding",
            constraint=chat_engine.db.schema.CascadeFrom(
                "chat_spaces", ["space_id"], name="chat_atproto_bindings_space"
            ),
        ),
        migrations.AddConstraint(
            model_name="binding",
            constraint=models.UniqueConstraint(
                fields=("space",), name="chat_atproto_bindings_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="proposal",
            constraint=chat_engine.db.schema.CascadeFrom(
                "chat_atproto_bindings", ["community_id"], name="chat_atproto_proposals_community"
            ),
        ),
        migrations.AddConstraint(
            model_name="proposal",
            constraint=models.UniqueConstraint(
                fields=("subject", "community"), name="chat_atproto_proposals_once"
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["subject", "account"], name="chat_atproto_records_subject"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(
                fields=["community", "refusal"], name="chat_atproto_records_refused"
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=chat_engine.db.schema.CascadeFrom(
                "chat_atproto_accounts", ["account_id"], name="chat_atproto_records_account"
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=chat_engine.db.schema.CascadeFrom(
                "chat_atproto_bindings", ["community_id"], name="chat_atproto_records_community"
            ),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(
                fields=("account", "path"), name="chat_atproto_records_once"
            ),
        ),
    ]
