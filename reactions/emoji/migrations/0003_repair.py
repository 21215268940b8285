from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_reactions", "0001_initial"), ("chat_emoji", "0002_moves_and_updates")]

    operations = [
        # Corrects what has drifted. Apart from the step before, so that it holds no table lock.
        migrations.RunSQL("SELECT chat_lock_counts()"),
        install_sql("reactions.emoji", "recount", migration="0003"),
    ]
