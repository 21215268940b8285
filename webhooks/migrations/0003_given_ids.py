from django.db import migrations

import chat_engine.db.given_ids


class Migration(migrations.Migration):
    dependencies = [
        ("chat_webhooks", "0002_scoped_events"),
    ]

    operations = [
        migrations.AddField(
            model_name="endpoint",
            name="space_given_id",
            field=chat_engine.db.given_ids.GivenId("space_id"),
        ),
    ]
