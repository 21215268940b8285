from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_reactions", "0004_votes_together"),
        ("chat_conversations", "0005_own_ids"),
    ]

    operations = [install_sql("reactions", "definitions", migration="0005")]
