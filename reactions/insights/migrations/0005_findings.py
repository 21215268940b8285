from django.db import migrations, models

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_insights", "0004_noted_at"),
        ("chat_reactions", "0006_commented_at"),
    ]

    operations = [
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "scope",
                    models.UUIDField(
                        help_text="A space, or the nil UUID for all.",
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("seen", models.TextField(help_text="The votes and endpoints at the last look.")),
                (
                    "told",
                    models.JSONField(default=list, help_text="The latest changes, oldest first."),
                ),
            ],
            options={
                "db_table": "chat_watches",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Comparison",
            fields=[],
            options={
                "verbose_name_plural": "compare",
                "proxy": True,
                "default_permissions": (),
                "indexes": [],
                "constraints": [],
            },
            bases=("chat_reactions.feedback",),
        ),
        install_sql("reactions.insights", "definitions", migration="0005"),
    ]
