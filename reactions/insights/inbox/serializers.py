from rest_framework import serializers

from chat_engine.api.fields import Id, MendedBody, OneOf, Prose, Text, Time, Whole
from chat_engine.api.paging import PageQuery
from chat_engine.conversations.content_field import MAX_TEXT
from reactions.insights.filters import FilterQuery
from reactions.insights.models import Review
from reactions.serializers import FeedbackAnswer

MAX_NOTE = 2000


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
    assignee = Text(
        required=False,
        allow_null=True,
        allow_blank=True,
        max_length=255,
        help_text="A staff user's name.",
    )
    version = Whole(
        required=False,
        min_value=0,
        help_text="The one that was read, or 0 for none. Another is a 409.",
    )


class ReviewAnswer(serializers.Serializer):
    message_id = Id()
    status = OneOf(Review.Status.values, source="state")
    note = Text(allow_null=True)
    correction = Text(allow_null=True)
    assignee = Text(allow_null=True)
    version = serializers.IntegerField()
    updated_at = Time(source="decided_at", help_text="When its status was last set.")


class ListedFeedbackAnswer(FeedbackAnswer):
    message_id = Id()
    session_id = Id()
    review = ReviewAnswer(allow_null=True, help_text="Null until the message has been reviewed.")
