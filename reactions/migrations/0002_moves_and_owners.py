from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_reactions", "0001_initial"),
        ("chat_conversations", "0002_moves_and_authors"),
    ]

    operations = [
        install_sql("reactions", "definitions", migration="0002"),
    ]
