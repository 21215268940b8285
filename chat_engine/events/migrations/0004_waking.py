from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_events", "0003_given_ids")]

    operations = [install_sql("chat_engine.events", "definitions", migration="0004")]
