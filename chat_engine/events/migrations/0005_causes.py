from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("chat_events", "0004_waking"),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="cause",
            field=models.CharField(
                choices=[
                    ("merge", "Merge"),
                    ("private edit", "Private Edit"),
                    ("retention", "Retention"),
                ],
                max_length=20,
                null=True,
            ),
        ),
    ]
