from django.db import migrations, models

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_conversations", "0008_retention"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="parts",
            field=models.JSONField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="session",
            name="tools",
            field=models.JSONField(editable=False, null=True),
        ),
        install_sql("chat_engine.conversations", "definitions", migration="0009"),
    ]
