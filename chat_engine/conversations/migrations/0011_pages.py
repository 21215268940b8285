from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_conversations", "0010_fresh_turns")]

    operations = [install_sql("chat_engine.conversations", "definitions", migration="0011")]
