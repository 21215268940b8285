from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_webhooks", "0004_kinds"), ("chat_events", "0004_waking")]

    operations = [install_sql("webhooks", "definitions", migration="0005")]
