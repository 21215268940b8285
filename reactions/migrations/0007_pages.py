from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_reactions", "0006_commented_at")]

    operations = [install_sql("reactions", "definitions", migration="0007")]
