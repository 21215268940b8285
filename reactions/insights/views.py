from uuid import UUID

from django.http import HttpResponse, HttpResponseBase

from chat_engine import budgets
from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.bodies import MB
from chat_engine.api.callers import Access
from chat_engine.api.fields import rendered
from chat_engine.api.paging import page_of
from chat_engine.api.responses import answer, stored
from reactions.insights import reviews, selectors
from reactions.insights.exports import Download
from reactions.insights.filters import Filters
from reactions.insights.serializers import ExportQuery as ExportQuery
from reactions.insights.serializers import (
    FeedbackQuery,
    ListedFeedbackAnswer,
    ReviewAnswer,
    ReviewChange,
)
from reactions.insights.serializers import Figures as Figures
from reactions.insights.serializers import StatsAnswer as StatsAnswer
from reactions.insights.serializers import StatsGroup as StatsGroup
from reactions.insights.serializers import StatsQuery as StatsQuery


class FeedbackListView(ApiView):
    @operation(Access.SERVICE, {200: page_of(ListedFeedbackAnswer)}, query=FeedbackQuery)
    @budgets.BULK.seat()
    def get(self, call: Call) -> HttpResponse:
        """List votes with their reasons, newest first

        This, the stats and the exports also take `metadata.KEY=VALUE` and
        `session.metadata.KEY=VALUE`, where KEY may be a dotted path.
        """
        return answer(selectors.feedback_page(call.query))


class MessageReviewView(ApiView):
    @operation(
        Access.SERVICE, {200: ReviewAnswer, 201: ReviewAnswer}, body=ReviewChange, max_bytes=MB
    )
    def put(self, call: Call, message_id: UUID) -> HttpResponse:
        """Resolve, ignore or reopen a message's feedback

        What is left out stays as it is. A new dislike reopens what was resolved.
        """
        review, created = reviews.put_review(message_id, **call.body)
        return stored(rendered(ReviewAnswer, review), created=created)


class StatsView(ApiView):
    @operation(Access.SERVICE, {200: StatsAnswer}, query=StatsQuery)
    @budgets.BULK.seat()
    def get(self, call: Call) -> HttpResponse:
        """Read likes, dislikes and the like rate, in groups"""
        return answer(selectors.stats_page(call.query))


class ExportView(ApiView):
    @operation(Access.SERVICE, {200: ["text/csv", "application/x-ndjson"]}, query=ExportQuery)
    def get(self, call: Call) -> HttpResponseBase:
        """Export feedback as CSV, JSON Lines or training data"""
        return Download(call.query["format"], Filters.of(call.query).feedback())
