import django.db.models.functions.datetime
from django.db import migrations, models

from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Entry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_default=django.db.models.functions.datetime.Now())),
                ("actor", models.TextField()),
                ("action", models.TextField()),
                ("target", models.TextField()),
                ("detail", models.TextField(default="")),
                ("message_id", models.UUIDField(null=True)),
            ],
            options={
                "verbose_name": "audit entry",
                "verbose_name_plural": "audit entries",
                "db_table": "chat_audit",
                "default_permissions": ("view",),
                "indexes": [
                    models.Index(fields=["at"], name="chat_audit_at"),
                    models.Index(
                        condition=models.Q(("message_id__isnull", False)),
                        fields=["message_id"],
                        name="chat_audit_message",
                    ),
                ],
            },
        ),
        install_sql("chat_engine.audit", "definitions", migration="0001"),
    ]
