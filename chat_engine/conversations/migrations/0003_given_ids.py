from django.db import migrations

import chat_engine.db.given_ids
from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_events", "0003_given_ids"),
        ("chat_conversations", "0002_moves_and_authors"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="given_id",
            field=chat_engine.db.given_ids.GivenId("message_id"),
        ),
        migrations.AddField(
            model_name="message",
            name="parent_given_id",
            field=chat_engine.db.given_ids.GivenId("parent_message_id"),
        ),
        migrations.AddField(
            model_name="session",
            name="given_id",
            field=chat_engine.db.given_ids.GivenId("session_id"),
        ),
        migrations.AddField(
            model_name="space",
            name="given_id",
            field=chat_engine.db.given_ids.GivenId("space_id"),
        ),
        install_sql("chat_engine.conversations", "definitions", migration="0003"),
    ]
