from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_events", "0006_histories"),
        ("chat_signed", "0001_initial"),
    ]

    operations = [
        install_sql("reactions.signed", "definitions", migration="0002"),
    ]
