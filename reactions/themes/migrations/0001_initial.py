import django.db.models.deletion
from django.db import migrations, models

import chat_engine.db.schema
from chat_engine.db.schema import install_sql


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("chat_conversations", "0009_parts"),
        ("chat_reactions", "0006_commented_at"),
    ]

    operations = [
        migrations.CreateModel(
            name="Progress",
            fields=[
                (
                    "of",
                    models.CharField(
                        choices=[("comments", "Comments"), ("questions", "Questions")],
                        max_length=20,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("model", models.TextField(help_text="The one that made the vectors.")),
                (
                    "version",
                    models.BigIntegerField(
                        default=0, help_text="Rises with each change of the themes."
                    ),
                ),
                (
                    "grouped",
                    models.BigIntegerField(default=0, help_text="Texts at the last regrouping."),
                ),
                ("fault", models.TextField(null=True)),
            ],
            options={
                "db_table": "chat_theme_progress",
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Theme",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "of",
                    models.CharField(
                        choices=[("comments", "Comments"), ("questions", "Questions")],
                        max_length=20,
                    ),
                ),
                ("name", models.CharField(help_text="Given by staff.", max_length=100, null=True)),
            ],
            options={
                "db_table": "chat_themes",
                "default_permissions": ("change",),
            },
        ),
        migrations.CreateModel(
            name="Comment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "vector",
                    models.BinaryField(
                        help_text="Of float16. Null where there is no text.", null=True
                    ),
                ),
                ("length", models.IntegerField(help_text="Of the text.")),
                (
                    "digest",
                    models.BigIntegerField(
                        help_text="The same for texts that differ only by case."
                    ),
                ),
                ("theme_id", models.BigIntegerField(null=True)),
                (
                    "fit",
                    models.FloatField(
                        help_text="1 is as like its theme as the members are like each other."
                    ),
                ),
                ("user_id", models.CharField(max_length=255)),
                (
                    "message",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="chat_conversations.message",
                    ),
                ),
            ],
            options={
                "db_table": "chat_theme_comments",
                "abstract": False,
                "default_permissions": (),
                "constraints": [
                    chat_engine.db.schema.CascadeFrom(
                        "chat_reaction_reasons",
                        ["message_id", "user_id"],
                        name="chat_theme_comments_reason",
                    ),
                    models.UniqueConstraint(
                        fields=("message", "user_id"), name="chat_theme_comments_once"
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Question",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "vector",
                    models.BinaryField(
                        help_text="Of float16. Null where there is no text.", null=True
                    ),
                ),
                ("length", models.IntegerField(help_text="Of the text.")),
                (
                    "digest",
                    models.BigIntegerField(
                        help_text="The same for texts that differ only by case."
                    ),
                ),
                ("theme_id", models.BigIntegerField(null=True)),
                (
                    "fit",
                    models.FloatField(
                        help_text="1 is as like its theme as the members are like each other."
                    ),
                ),
                ("question_id", models.UUIDField(null=True)),
                (
                    "message",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="chat_conversations.message",
                    ),
                ),
            ],
            options={
                "db_table": "chat_theme_questions",
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(fields=["question_id"], name="chat_theme_questions_asked")
                ],
                "constraints": [
                    chat_engine.db.schema.CascadeFrom(
                        "messages", ["message_id"], name="chat_theme_questions_answer"
                    ),
                    chat_engine.db.schema.CascadeFrom(
                        "messages", ["question_id"], name="chat_theme_questions_question"
                    ),
                    models.UniqueConstraint(fields=("message",), name="chat_theme_questions_once"),
                ],
            },
        ),
        install_sql("reactions.themes", "definitions", migration="0001"),
    ]
