from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_emoji", "0005_own_ids")]

    operations = [install_sql("reactions.emoji", "definitions", migration="0006")]
