from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_insights", "0001_initial")]

    operations = [
        install_sql("reactions.insights", "definitions", migration="0002"),
    ]
