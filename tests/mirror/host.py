"""A host's models. They have a registry of their own, so no other test meets them."""

from uuid import uuid4

from django.apps.registry import Apps
from django.db import models

from reactions import mirror

registry = Apps(["tests.mirror"])


class Row(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid4)

    class Meta:
        abstract = True
        apps = registry
        app_label = "mirror"


class Person(Row):
    pass


class Guest(Row):
    """One that `mirror.users` is not told of."""

    parties = models.ManyToManyField("Party", related_name="guests")


class Party(Row):
    pass


class Chat(Row):
    people = models.ManyToManyField(Person)
    title = models.TextField(null=True)
    data = models.JSONField(null=True)
    space = models.TextField(null=True)
    visibility = models.TextField(null=True)


class Line(Row):
    chat = models.ForeignKey(Chat, models.CASCADE)
    author = models.ForeignKey(Guest, models.SET_NULL, null=True)
    parent = models.ForeignKey("self", models.SET_NULL, null=True)
    role = models.TextField(default="assistant")
    text = models.TextField(null=True)
    data = models.JSONField(null=True)
    removed = models.BooleanField(default=False)


class LineProxy(Line):
    class Meta(Row.Meta):
        proxy = True


class Remark(Row):
    chat = models.ForeignKey(Chat, models.CASCADE)
    author = models.ForeignKey(Person, models.SET_NULL, null=True)


class Note(Row):
    slug = models.TextField()
    owner = models.ForeignKey(Guest, models.SET_NULL, null=True)
    title = models.TextField(default="")


class Room(Row):
    people = models.ManyToManyField(Person, through="Seat")


class Seat(Row):
    room = models.ForeignKey(Room, models.CASCADE, related_name="seats")
    person = models.ForeignKey(Person, models.CASCADE)


class Club(Row):
    pass


class Card(Row):
    club = models.ForeignKey(Club, models.CASCADE, related_name="cards")
    holder = models.ForeignKey(Person, models.CASCADE)
    sponsor = models.ForeignKey(Person, models.CASCADE, related_name="+")


mirror.users(Person)
mirror.sessions(
    Chat,
    members="people",
    title="title",
    metadata="data",
    private_metadata="data",
    space_id="space",
    visibility="visibility",
)
mirror.messages(
    Line,
    session="chat",
    role="role",
    content="text",
    author_id="author_id",
    parent_message_id="parent",
    metadata="data",
    private_metadata="data",
    hidden="removed",
)
mirror.sessions(
    Note, id="slug", members="owner", title=lambda note: note.title.format(slug=note.slug)
)
mirror.messages(
    Remark,
    session="chat",
    role=lambda row: "user" if row.author_id else "assistant",
    author_id="author_id",
    content=lambda row: f"On {row.chat.title}",
)
mirror.sessions(Party, members="guests")
mirror.sessions(Club, members="cards")

# Each room is three sessions, one for each way to name its members.
WAYS = {"many": "people", "reverse": "seats", "dotted": "seats.person"}
for way, members in WAYS.items():
    mirror.sessions(Room, id=lambda room, way=way: f"{way}-{room.pk}", members=members)
