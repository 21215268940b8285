from django.db import migrations, models

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_events", "0001_initial")]

    operations = [
        migrations.AddField(
            "event",
            "scoped",
            models.BooleanField(
                db_default=False, help_text="News only to its space: a session came or left."
            ),
        ),
        migrations.RunSQL("DROP FUNCTION chat_append_event"),
        install_sql("chat_engine.events", "definitions", migration="0002"),
    ]
