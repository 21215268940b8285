from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("chat_insights", "0005_findings"),
    ]

    operations = [
        migrations.AddField(
            model_name="review",
            name="assignee",
            field=models.CharField(help_text="A staff user's name.", max_length=255, null=True),
        ),
        migrations.AddField(
            model_name="review",
            name="version",
            field=models.BigIntegerField(db_default=1, help_text="Rises with each change."),
        ),
    ]
