from django.contrib.postgres.fields import ArrayField
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("chat_api", "0002_twin_rates")]

    operations = [
        migrations.AddField(
            "servicekey",
            "scopes",
            ArrayField(models.TextField(), default=list, db_default=[], blank=True),
        ),
        migrations.AddField(
            "servicekey",
            "expires_at",
            models.DateTimeField(null=True, blank=True, help_text="Empty means never."),
        ),
        migrations.AddField(
            "servicekey", "last_used_at", models.DateTimeField(null=True, editable=False)
        ),
    ]
