from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from chat_engine.api.fields import (
    Body,
    CheckedLater,
    Flag,
    Id,
    Items,
    MendedBody,
    OneOf,
    Text,
    Time,
    UserId,
)
from chat_engine.api.payloads import REACTION_TYPES
from reactions.models import ReactionType

MAX_BATCH = 100
MAX_BULK = 1000


class ReactionBody(Body):
    reaction_type = OneOf(REACTION_TYPES)
    comment = Text(
        required=False,
        allow_blank=True,
        allow_null=True,
        max_length=2000,
        help_text="Left out, it stays while the reaction stays. Empty or null clears it.",
    )
    tags = Items(child=Text(max_length=64), required=False, max_length=10)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["reaction_type"] == "none" and (extra := attrs.keys() & {"comment", "tags"}):
            raise serializers.ValidationError(dict.fromkeys(sorted(extra), "Not with `none`."))
        if "comment" in attrs:
            attrs["comment"] = attrs["comment"] or ""
        return attrs


class ReactionAnswer(serializers.Serializer):
    message_id = Id()
    reaction_type = OneOf(REACTION_TYPES)
    applied = Flag(help_text="True for like and dislike, false for none.")


class VoteItem(ReactionBody):
    message_id = Id()
    user_id = UserId()


@extend_schema_field(VoteItem)
class _CheckedLater(CheckedLater):
    pass


class VotesBody(MendedBody):
    reactions = Items(child=_CheckedLater(), max_length=MAX_BULK)


class VoteResult(serializers.Serializer):
    status = serializers.IntegerField(help_text="Of the user's own call.")
    message_id = Id(required=False)
    reaction_type = OneOf(REACTION_TYPES, required=False)
    applied = Flag(required=False)
    code = Text(required=False)
    detail = Text(required=False)
    retry_after = serializers.IntegerField(required=False, help_text="In seconds.")


class VotesAnswer(serializers.Serializer):
    results = VoteResult(many=True)


class BatchQuery(serializers.Serializer):
    message_id = Items(child=Id(), min_length=1, max_length=MAX_BATCH)
    detail = OneOf(
        ["full"],
        required=False,
        help_text="Adds `session_id`, `anonymous`, `highlights` and every emoji group.",
    )


class EmojiGroup(serializers.Serializer):
    emoji = Text()
    name = Text()
    count = serializers.IntegerField()
    me = Flag()
    users = Items(child=UserId(), help_text="The first 10.")
    image_url = Text(allow_null=True)


class SummaryAnswer(serializers.Serializer):
    message_id = Id()
    likes = serializers.IntegerField()
    dislikes = serializers.IntegerField()
    my_reaction = OneOf(REACTION_TYPES)
    my_comment = Text(allow_null=True)
    my_tags = Items(child=Text())
    emoji = EmojiGroup(many=True, help_text="The first 20 groups.")


class BatchAnswer(serializers.Serializer):
    results = SummaryAnswer(many=True)


class FeedbackAnswer(serializers.Serializer):
    user_id = UserId()
    reaction_type = OneOf(ReactionType.values)
    comment = Text(allow_null=True)
    tags = Items(child=Text())
    created_at = Time()
    updated_at = Time()
