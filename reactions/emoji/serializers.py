from typing import Any

from rest_framework import serializers

from chat_engine.api.fields import Body, Flag, Id, Items, Text, Time, UserId, Whole
from chat_engine.api.paging import PageQuery
from chat_engine.conversations.content_field import MAX_BLOCK_ID, MAX_TEXT
from reactions.emoji.spelling import EmojiField, EmojiParameter
from reactions.serializers import EmojiGroup


class TargetQuery(serializers.Serializer):
    session_id = Id(required=False)
    message_id = Id(required=False)
    block_id = Text(required=False, max_length=MAX_BLOCK_ID)
    start = serializers.IntegerField(required=False, min_value=0, max_value=MAX_TEXT)
    end = serializers.IntegerField(required=False, min_value=1, max_value=MAX_TEXT)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        given = {name for name, value in attrs.items() if value is not None}
        if not given & {"session_id", "message_id"}:
            raise serializers.ValidationError({"message_id": "Give it, or a `session_id`."})
        for field, needs in [
            ("block_id", "message_id"),
            ("start", "end"),
            ("end", "start"),
            ("start", "block_id"),
        ]:
            if field in given and needs not in given:
                raise serializers.ValidationError({needs: f"Needed with `{field}`."})
        if "start" in given and attrs["start"] >= attrs["end"]:
            raise serializers.ValidationError({"end": "Must be greater than `start`."})
        return attrs


class TargetBody(Body, TargetQuery):
    session_id = Id(required=False, allow_null=True)
    message_id = Id(required=False, allow_null=True)
    block_id = Text(required=False, allow_null=True, max_length=MAX_BLOCK_ID)
    start = Whole(
        required=False,
        allow_null=True,
        min_value=0,
        max_value=MAX_TEXT,
        help_text="In code points.",
    )
    end = Whole(
        required=False, allow_null=True, min_value=1, max_value=MAX_TEXT, help_text="Exclusive."
    )


class EmojiReactionBody(TargetBody):
    emoji = EmojiField()


class RemoveQuery(TargetQuery):
    emoji = EmojiParameter()


class SummaryQuery(TargetQuery, PageQuery):
    pass


class ListQuery(SummaryQuery):
    emoji = EmojiParameter(required=False)


class TargetAnswer(serializers.Serializer):
    session_id = Id()
    message_id = Id(allow_null=True)
    block_id = Text(allow_null=True)
    start = serializers.IntegerField(allow_null=True)
    end = serializers.IntegerField(allow_null=True)


class EmojiReactionAnswer(TargetAnswer):
    id = Text()
    user_id = UserId(allow_null=True)
    emoji = Text()
    created_at = Time()


class ToggleAnswer(serializers.Serializer):
    reacted = Flag()
    emoji = Text()
    count = serializers.IntegerField()


class GroupsAnswer(serializers.Serializer):
    total = serializers.IntegerField(help_text="The number of reactions in all groups.")
    results = EmojiGroup(many=True)
    next = Text(allow_null=True)


class Highlight(TargetAnswer):
    emoji = EmojiGroup(many=True)


class ActivityAnswer(serializers.Serializer):
    reaction_count = serializers.IntegerField()
    latest_reaction_time = Time(allow_null=True)


class CatalogueQuery(PageQuery):
    q = Text(required=False, max_length=100, help_text="Words to find in names and keywords.")
    locale = Text(required=False, max_length=50, help_text="A language, such as `es`, for `label`.")
    space_id = Id(required=False, help_text="Adds this space's custom emoji, for its members.")
    session_id = Id(required=False, help_text="The same, for anyone who may see this session.")


class CatalogueEntry(serializers.Serializer):
    emoji = Text()
    name = Text()
    label = Text(required=False, help_text="Its name in the `locale`, where there is one.")  # type: ignore[assignment]
    category = Text()
    keywords = Items(child=Text())
    skins = Items(child=Text(), help_text="The five skin tones from light to dark, or none.")
    image_url = Text(allow_null=True)


class CatalogueAnswer(serializers.Serializer):
    quick_emoji = Items(child=Text())
    results = CatalogueEntry(many=True)
    next = Text(allow_null=True)
