import django.db.models.deletion
from django.db import migrations, models

import chat_engine.db.schema
from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_reactions", "0002_moves_and_owners"),
        ("chat_conversations", "0004_edits_and_private_metadata"),
        ("chat_insights", "0001_initial"),
    ]

    operations = [
        # All at once and in the order of writes, so that none of those can deadlock with this.
        migrations.RunSQL(
            "LOCK chat_sessions, messages, message_reactions, chat_reaction_reasons IN SHARE ROW EXCLUSIVE MODE"
        ),
        # The tallies are derived. The next migration has them made anew, without what had drifted.
        migrations.RunSQL("TRUNCATE chat_tally_changes"),
        migrations.DeleteModel("MessageTally"),
        migrations.DeleteModel("Tally"),
        migrations.RemoveField(
            model_name="tallychange",
            name="day",
        ),
        migrations.AddField(
            model_name="tallychange",
            name="slot",
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name="MessageTally",
            fields=[
                ("likes", models.BigIntegerField()),
                ("dislikes", models.BigIntegerField()),
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "message_id",
                        "slot",
                        "tag",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("message_id", models.UUIDField()),
                ("slot", models.DateTimeField()),
                ("tag", models.TextField(help_text="Empty for all of its reactions.")),
                ("space_id", models.UUIDField(null=True)),
                ("metadata", models.JSONField(help_text="Its own and its session's, by path.")),
            ],
            options={
                "db_table": "chat_message_tallies",
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("dislikes__gt", 0), ("tag", "")),
                        fields=["message_id"],
                        include=("slot", "space_id", "dislikes"),
                        name="chat_message_tallies_disliked",
                    ),
                    models.Index(fields=["tag", "slot"], name="chat_message_tallies_recent"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "message",
                    models.OneToOneField(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="chat_conversations.message",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("open", "Open"),
                            ("resolved", "Resolved"),
                            ("ignored", "Ignored"),
                        ],
                        default="open",
                        max_length=20,
                    ),
                ),
                (
                    "decided_at",
                    models.DateTimeField(
                        help_text="A dislike after this reopens what was resolved."
                    ),
                ),
                ("note", models.TextField(null=True)),
                ("correction", models.TextField(null=True)),
                ("corrected_at", models.DateTimeField(null=True)),
            ],
            options={
                "verbose_name_plural": "inbox",
                "db_table": "chat_reviews",
                "default_permissions": ("change",),
                "constraints": [
                    chat_engine.db.schema.CascadeFrom(
                        "messages", ["message_id"], name="chat_reviews_message_fkey"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("likes", models.BigIntegerField()),
                ("dislikes", models.BigIntegerField()),
                (
                    "dimension",
                    models.TextField(help_text="`all`, `tag`, or the path of some metadata."),
                ),
                ("value", models.TextField()),
                ("slot", models.DateTimeField()),
                ("space_id", models.UUIDField(null=True)),
            ],
            options={
                "db_table": "chat_tallies",
                "abstract": False,
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("dimension", "slot", "value", "space_id"),
                        name="chat_tallies_once",
                        nulls_distinct=False,
                    )
                ],
            },
        ),
        install_sql("reactions.insights", "definitions", migration="0002"),
    ]
