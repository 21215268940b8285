from django.db import migrations, models

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_conversations", "0001_initial"), ("chat_events", "0002_scoped_events")]

    operations = [
        # In two steps, so that the rows there are stay null.
        migrations.AddField(
            "message", "author_rewritten", models.BooleanField(null=True, editable=False)
        ),
        migrations.AlterField(
            "message",
            "author_rewritten",
            models.BooleanField(null=True, db_default=False, editable=False),
        ),
        install_sql("chat_engine.conversations", "definitions", migration="0002"),
    ]
