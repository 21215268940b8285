from django.db import migrations

ADD = """
    UPDATE chat_webhook_endpoints SET events = events || 'like_rate.changed'::text
    WHERE kind = 'slack' AND 'like_rate.changed' <> ALL (events)
"""


class Migration(migrations.Migration):
    dependencies = [("chat_webhooks", "0007_vacuum")]

    operations = [migrations.RunSQL(ADD)]
