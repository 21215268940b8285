"""Nothing here holds a user's words. A vector goes with its text: see sql/forgetting.sql."""

from django.db import models

from chat_engine.conversations.models import Message
from chat_engine.db.schema import BY_DATABASE, CascadeFrom


class Of(models.TextChoices):
    COMMENTS = "comments"
    QUESTIONS = "questions"


class Theme(models.Model):
    of = models.CharField(max_length=20, choices=Of)
    name = models.CharField(max_length=100, null=True, help_text="Given by staff.")

    class Meta:
        db_table = "chat_themes"
        default_permissions = ("change",)


class Progress(models.Model):
    """How far the worker is with one kind of text."""

    of = models.CharField(primary_key=True, max_length=20, choices=Of)
    model = models.TextField(help_text="The one that made the vectors.")
    version = models.BigIntegerField(default=0, help_text="Rises with each change of the themes.")
    grouped = models.BigIntegerField(default=0, help_text="Texts at the last regrouping.")
    fault = models.TextField(null=True)

    class Meta:
        db_table = "chat_theme_progress"
        default_permissions = ()


class Placed(models.Model):
    message = models.ForeignKey(Message, related_name="+", **BY_DATABASE)
    vector = models.BinaryField(null=True, help_text="Of float16. Null where there is no text.")
    length = models.IntegerField(help_text="Of the text.")
    digest = models.BigIntegerField(help_text="The same for texts that differ only by case.")
    theme_id = models.BigIntegerField(null=True)
    fit = models.FloatField(help_text="1 is as like its theme as the members are like each other.")

    class Meta:
        abstract = True
        default_permissions = ()


class Comment(Placed):
    user_id = models.CharField(max_length=255)

    class Meta(Placed.Meta):
        db_table = "chat_theme_comments"
        constraints = [
            CascadeFrom(
                "chat_reaction_reasons",
                ["message_id", "user_id"],
                name="chat_theme_comments_reason",
            ),
            models.UniqueConstraint(fields=["message", "user_id"], name="chat_theme_comments_once"),
        ]


class Question(Placed):
    """Of the answer `message`."""

    question_id = models.UUIDField(null=True)

    class Meta(Placed.Meta):
        db_table = "chat_theme_questions"
        constraints = [
            CascadeFrom("messages", ["message_id"], name="chat_theme_questions_answer"),
            CascadeFrom("messages", ["question_id"], name="chat_theme_questions_question"),
            models.UniqueConstraint(fields=["message"], name="chat_theme_questions_once"),
        ]
        indexes = [models.Index(fields=["question_id"], name="chat_theme_questions_asked")]
