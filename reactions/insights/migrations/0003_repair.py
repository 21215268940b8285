from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_insights", "0002_folding")]

    operations = [
        # Corrects what has drifted. Apart from the step before, so that it holds no table lock.
        migrations.RunSQL("SELECT chat_lock_counts()"),
        install_sql("reactions.insights", "recount", migration="0003"),
    ]
