from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("chat_conversations", "0005_own_ids"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="imported",
            field=models.BooleanField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="message",
            name="turn",
            field=models.UUIDField(editable=False, null=True),
        ),
    ]
