from django.db import migrations, models

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    dependencies = [
        ("chat_events", "0005_causes"),
    ]

    operations = [
        migrations.CreateModel(
            name="History",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("log", models.CharField(max_length=20)),
                ("after", models.BigIntegerField(help_text="The log's last position before it.")),
                ("token", models.IntegerField()),
                ("server", models.TextField()),
            ],
            options={
                "db_table": "chat_histories",
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("log", "server"), name="chat_histories_once")
                ],
            },
        ),
        install_sql("chat_engine.events", "definitions", migration="0006"),
    ]
