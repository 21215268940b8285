from django.db import migrations

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_api", "0001_initial")]

    operations = [
        # These rows could be traced to the users of anonymous sessions, and to addresses.
        migrations.RunSQL("DELETE FROM chat_rate_hits WHERE scope <> 'reaction'"),
        install_sql("chat_engine.api", "definitions", migration="0002"),
    ]
