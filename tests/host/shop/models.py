from uuid import uuid4

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.db import models


class Person(AbstractUser):
    id = models.UUIDField(primary_key=True, default=uuid4)


class Conversation(models.Model):
    title = models.CharField(max_length=100)
    participants = models.ManyToManyField(Person)


class ChatMessage(models.Model):
    conversation = models.ForeignKey(Conversation, models.CASCADE)
    author = models.ForeignKey(Person, models.SET_NULL, null=True)
    text = models.TextField()
    model_name = models.CharField(max_length=100)

    class Meta:
        db_table = "messages" if "own-table" in settings.SET_UP else "shop_messages"
