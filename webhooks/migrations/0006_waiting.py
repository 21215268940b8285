from django.db import migrations, models
from django.db.models.functions import Now

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [("chat_webhooks", "0005_passing_over")]

    operations = [
        migrations.AddField("endpoint", "sealed_salt", models.TextField(null=True, editable=False)),
        migrations.AddField(
            "endpoint", "removals_paused_until", models.DateTimeField(null=True, editable=False)
        ),
        migrations.AddField(
            "endpoint",
            "lacks_key",
            models.BooleanField(default=False, db_default=False, editable=False),
        ),
        migrations.AddField(
            "endpoint",
            "lost_total",
            models.BigIntegerField(default=0, db_default=0, editable=False),
        ),
        migrations.AddField(
            "sentscore",
            "voted_at",
            models.DateTimeField(null=True, help_text="Of the vote that its id was made for."),
        ),
        migrations.AddField("sentscore", "sent_at", models.DateTimeField(db_default=Now())),
        install_sql("webhooks", "definitions", migration="0006"),
    ]
