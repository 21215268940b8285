from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("chat_insights", "0003_tally_again"),
    ]

    operations = [
        migrations.AddField(
            model_name="review",
            name="noted_at",
            field=models.DateTimeField(help_text="Empty if it came with the decision.", null=True),
        ),
    ]
