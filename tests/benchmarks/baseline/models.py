from django.db import models


class Message(models.Model):
    message_id = models.UUIDField(primary_key=True)
    session_id = models.UUIDField()


class Member(models.Model):
    pk = models.CompositePrimaryKey("session_id", "user_id")
    session_id = models.UUIDField()
    user_id = models.CharField(max_length=255)


class Reaction(models.Model):
    pk = models.CompositePrimaryKey("message_id", "user_id")
    message = models.ForeignKey(Message, on_delete=models.CASCADE)
    user_id = models.CharField(max_length=255)
    reaction_type = models.CharField(max_length=50)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)


class Chat(models.Model):
    session_id = models.CharField(primary_key=True, max_length=255)


class Seat(models.Model):
    pk = models.CompositePrimaryKey("chat_id", "user_id")
    chat = models.ForeignKey(Chat, on_delete=models.CASCADE)
    user_id = models.CharField(max_length=255)


class Line(models.Model):
    message_id = models.CharField(primary_key=True, max_length=255)
    session = models.ForeignKey(Chat, on_delete=models.CASCADE)
    role = models.CharField(max_length=20)
    content = models.TextField()
    author_id = models.CharField(max_length=255, null=True)
    parent_message_id = models.CharField(max_length=255, null=True)
    metadata = models.JSONField(default=dict)
    created_at = models.DateTimeField(auto_now_add=True)


class Mark(models.Model):
    """A like, a dislike or an emoji."""

    line = models.ForeignKey(Line, on_delete=models.CASCADE, related_name="marks")
    user_id = models.CharField(max_length=255)
    kind = models.CharField(max_length=50)
