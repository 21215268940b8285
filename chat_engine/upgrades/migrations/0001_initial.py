from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="OldestRelease",
            fields=[
                ("id", models.BooleanField(db_default=True, primary_key=True, serialize=False)),
                ("version", models.CharField(max_length=20)),
            ],
            options={
                "db_table": "chat_oldest_release",
                "default_permissions": (),
            },
        ),
        migrations.RunSQL("INSERT INTO chat_oldest_release (version) VALUES ('1.1.0')"),
    ]
