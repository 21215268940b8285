from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    operations = [
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                (
                    "source",
                    models.TextField(
                        help_text="A worker's random id, or `broker`.",
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("beat_at", models.DateTimeField()),
            ],
            options={"db_table": "chat_heartbeats", "default_permissions": ()},
        ),
        # What `require_writable` writes to.
        migrations.RunSQL("CREATE SEQUENCE chat_probe", "DROP SEQUENCE chat_probe"),
    ]
