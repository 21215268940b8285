from django.db import migrations, models

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_reactions", "0005_own_ids"),
    ]

    operations = [
        migrations.AddField(
            model_name="reason",
            name="commented_at",
            field=models.DateTimeField(help_text="Empty if it came with the reaction.", null=True),
        ),
        install_sql("reactions", "definitions", migration="0006"),
    ]
