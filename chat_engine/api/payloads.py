"""Every kind of event, and its fields beside `event` and `timestamp`."""

from typing import Any

from rest_framework import serializers

from chat_engine.api.fields import Id, Items, OneOf, Text, UserId

REACTION_TYPES = ["like", "dislike", "none"]


class VoteCounts(serializers.Serializer):
    likes = serializers.IntegerField()
    dislikes = serializers.IntegerField()
    voters = serializers.IntegerField()
    like_rate = serializers.FloatField(allow_null=True)


class ChangeAnswer(serializers.Serializer):
    direction = OneOf(["down", "up"])
    since = serializers.DateField(format="iso-8601")
    cause = OneOf(["segment", "mix", "overall"])
    filter = serializers.DictField(child=Text(allow_blank=True))
    before = VoteCounts()
    after = VoteCounts()
    text = Text(help_text="All of that in one sentence.")


def _emoji_reaction() -> dict[str, serializers.Field]:
    return {
        "id": Text(),
        "session_id": Id(),
        "message_id": Id(allow_null=True),
        "block_id": Text(allow_null=True),
        "start": serializers.IntegerField(allow_null=True),
        "end": serializers.IntegerField(allow_null=True),
        "user_id": UserId(allow_null=True),
        "emoji": Text(),
    }


FIELDS: dict[str, dict[str, Any]] = {
    "message.reaction": {
        "session_id": Id(),
        "message_id": Id(),
        "user_id": UserId(),
        "reaction_type": OneOf(REACTION_TYPES),
        "previous_reaction_type": OneOf(REACTION_TYPES, allow_null=True),
    },
    "message.feedback": {
        "session_id": Id(),
        "message_id": Id(),
        "user_id": UserId(),
        "reaction_type": OneOf(["like", "dislike"]),
        "comment": Text(allow_null=True),
        "tags": Items(child=Text()),
    },
    "emoji.added": _emoji_reaction(),
    "emoji.removed": _emoji_reaction(),
    "custom_emoji.changed": {
        "id": serializers.UUIDField(),
        "space_id": Id(),
        "shortcode": Text(),
        "status": OneOf(["pending", "approved", "rejected", "revoked", "deleted"]),
    },
    "message.edited": {"session_id": Id(), "message_id": Id()},
    "message.deleted": {"session_id": Id(), "message_id": Id()},
    "session.deleted": {"session_id": Id()},
    "user.erased": {"user_id": UserId()},
    "like_rate.changed": {**ChangeAnswer().get_fields(), "space_id": Id(allow_null=True)},
    "webhook.test": {},
}
NAMES = list(FIELDS)
