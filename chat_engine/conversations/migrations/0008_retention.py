from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("chat_conversations", "0007_turns"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="cleared",
            field=models.UUIDField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="session",
            name="titled_at",
            field=models.DateTimeField(editable=False, null=True),
        ),
    ]
