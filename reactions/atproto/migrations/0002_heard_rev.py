from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("chat_atproto", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="account",
            name="heard_rev",
            field=models.TextField(
                db_default="", help_text="Of the latest, in any app. Unverified."
            ),
        ),
    ]
