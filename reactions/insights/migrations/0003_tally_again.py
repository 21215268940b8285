from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_insights", "0002_slots_and_reviews")]

    operations = [
        # It notes every vote as a change, for a worker to fold in. It holds no lock on a table.
        migrations.RunSQL("SELECT chat_lock_counts()"),
        install_sql("reactions.insights", "recount", migration="0003"),
    ]
