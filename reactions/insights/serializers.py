from rest_framework import serializers

from chat_engine.api.fields import Id, MendedBody, OneOf, Prose, Text, Time
from chat_engine.api.paging import PageQuery
from chat_engine.conversations.content_field import MAX_TEXT
from reactions.insights import facets
from reactions.insights.exports import FORMATS
from reactions.insights.filters import FilterQuery
from reactions.insights.models import Review
from reactions.serializers import FeedbackAnswer

MAX_NOTE = 2000


class StatsQuery(FilterQuery, PageQuery):
    group_by = serializers.RegexField(
        f"^(day|session|space|tag|{facets.PATH})$",
        default="day",
        trim_whitespace=False,
        error_messages={
            "invalid": "Must be day, session, space, tag, metadata.KEY or session.metadata.KEY."
        },
    )


class Figures(serializers.Serializer):
    likes = serializers.IntegerField()
    dislikes = serializers.IntegerField()
    like_rate = serializers.FloatField(allow_null=True)
    like_rate_low = serializers.FloatField(help_text="The 95% Wilson interval's lower end.")
    like_rate_high = serializers.FloatField()


class StatsGroup(Figures):
    key = Text(allow_null=True, allow_blank=True, help_text="Null for reactions that have none.")


class StatsAnswer(serializers.Serializer):
    totals = Figures()
    results = StatsGroup(many=True)
    next = Text(allow_null=True)


class ExportQuery(FilterQuery):
    format = OneOf(list(FORMATS))


class FeedbackQuery(FilterQuery, PageQuery):
    pass


class ReviewChange(MendedBody):
    status = OneOf(Review.Status.values, required=False)
    note = Prose(required=False, allow_null=True, allow_blank=True, max_length=MAX_NOTE)
    correction = Prose(
        required=False,
        allow_null=True,
        allow_blank=True,
        max_length=MAX_TEXT,
        help_text="The answer as it should have been.",
    )


class ReviewAnswer(serializers.Serializer):
    message_id = Id()
    status = OneOf(Review.Status.values, source="state")
    note = Text(allow_null=True)
    correction = Text(allow_null=True)
    updated_at = Time(source="decided_at", help_text="When its status was last set.")


class ListedFeedbackAnswer(FeedbackAnswer):
    message_id = Id()
    session_id = Id()
    review = ReviewAnswer(allow_null=True, help_text="Null until the message has been reviewed.")
