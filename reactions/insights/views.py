from uuid import UUID

from django.http import HttpResponse, HttpResponseBase
from rest_framework import serializers

from chat_engine import budgets
from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import OneOf, Text, rendered
from chat_engine.api.paging import PageQuery, cursor_key, cut_page
from chat_engine.api.responses import answer
from reactions.insights.exports import FORMATS, Download
from reactions.insights.filters import FilterQuery, Filters
from reactions.insights.stats import Stats


class StatsQuery(FilterQuery, PageQuery):
    group_by = serializers.RegexField(
        r"^(day|session|space|tag|metadata\..{1,100})$",
        default="day",
        trim_whitespace=False,
        error_messages={"invalid": "Must be day, session, space, tag or metadata.KEY."},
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


class StatsView(ApiView):
    @operation(Access.SERVICE, {200: StatsAnswer}, query=StatsQuery)
    @budgets.BULK.seat()
    def get(self, call: Call) -> HttpResponse:
        """Read likes, dislikes and the like rate, in groups"""
        stats, limit = Stats(Filters.of(call.query)), call.query["limit"]
        [after] = cursor_key(call.query, str) or [None]
        groups = stats.by_key(call.query["group_by"], limit=limit + 1, after=after)
        page, cursor = cut_page(groups, limit, lambda group: [group.key])
        found = {"totals": stats.totals(), "results": page, "next": cursor}
        figures = rendered(StatsAnswer, found)
        if call.query["group_by"] in ("session", "space"):
            for group in figures["results"]:
                group["key"] = group["key"] and UUID(group["key"])
        return answer(figures)


class ExportQuery(FilterQuery):
    format = OneOf(list(FORMATS))


class ExportView(ApiView):
    @operation(Access.SERVICE, {200: ["text/csv", "application/x-ndjson"]}, query=ExportQuery)
    def get(self, call: Call) -> HttpResponseBase:
        """Export feedback as CSV, JSON Lines or training data"""
        return Download(call.query["format"], Filters.of(call.query).feedback())
