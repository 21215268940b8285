from django.db import migrations, models

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    initial = True

    dependencies = [("chat_events", "0004_waking")]

    operations = [
        migrations.CreateModel(
            name="Removal",
            fields=[
                (
                    "subject",
                    models.UUIDField(
                        help_text="A digest of its kind and its id.",
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("removed_at", models.DateTimeField()),
                (
                    "heir",
                    models.CharField(
                        help_text="Who took over in a merge.", max_length=255, null=True
                    ),
                ),
                (
                    "last_event_id",
                    models.BigIntegerField(help_text="A guest's, before their merge.", null=True),
                ),
                ("session_id", models.UUIDField(null=True)),
                ("asked_at", models.DateTimeField(null=True)),
            ],
            options={
                "db_table": "chat_removals",
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("heir__isnull", False)),
                        fields=["heir"],
                        name="chat_removals_heir",
                    ),
                    models.Index(
                        condition=models.Q(("session_id__isnull", False)),
                        fields=["session_id", "asked_at"],
                        name="chat_removals_gaps",
                    ),
                ],
            },
        ),
        install_sql("chat_engine.removals", "definitions", migration="0001"),
        install_sql("chat_engine.removals", "from_the_log"),
    ]
