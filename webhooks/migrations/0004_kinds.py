import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models

import chat_engine.db.schema
from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_webhooks", "0003_given_ids"),
    ]

    operations = [
        migrations.AddField(
            model_name="endpoint",
            name="include",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.TextField(), blank=True, db_default=[], default=list, size=None
            ),
        ),
        migrations.AddField(
            model_name="endpoint",
            name="kind",
            field=models.CharField(db_default="webhook", default="webhook", max_length=50),
        ),
        migrations.AddField(
            model_name="endpoint",
            name="options",
            field=models.JSONField(db_default={}, default=dict, editable=False),
        ),
        migrations.AddField(
            model_name="endpoint",
            name="paused_until",
            field=models.DateTimeField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="endpoint",
            name="sealed_headers",
            field=models.TextField(db_default="", default="", editable=False),
        ),
        migrations.AddField(
            model_name="endpoint",
            name="skipped_total",
            field=models.BigIntegerField(db_default=0, default=0, editable=False),
        ),
        migrations.CreateModel(
            name="SentScore",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "endpoint",
                        "score_id",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("score_id", models.UUIDField()),
                ("session_id", models.UUIDField()),
                ("message_id", models.UUIDField()),
                (
                    "voter",
                    models.UUIDField(help_text="A hash, since the user may have been erased."),
                ),
                ("trace_id", models.TextField()),
                ("name", models.TextField()),
                (
                    "digest",
                    models.TextField(
                        help_text="Of what the tool last accepted, if known.", null=True
                    ),
                ),
                (
                    "endpoint",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="chat_webhooks.endpoint",
                    ),
                ),
            ],
            options={
                "db_table": "chat_webhook_scores",
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["message_id", "voter"], name="chat_scores_of_message"),
                    models.Index(fields=["session_id"], name="chat_scores_of_session"),
                    models.Index(fields=["voter"], name="chat_scores_of_voter"),
                ],
                "constraints": [
                    chat_engine.db.schema.CascadeFrom(
                        "chat_webhook_endpoints", ["endpoint_id"], name="chat_scores_endpoint"
                    )
                ],
            },
        ),
        install_sql("webhooks", "definitions", migration="0004"),
    ]
