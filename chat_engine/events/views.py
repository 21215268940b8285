from django.http import HttpResponse
from rest_framework import serializers

from chat_engine.api import payloads
from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import Items, Metadata, OneOf, Text
from chat_engine.api.paging import PAGE_BYTES, PageQuery, size_of
from chat_engine.api.responses import answer
from chat_engine.events import history, log
from chat_engine.events.history import Mark


class EventsQuery(PageQuery):
    event = Items(child=OneOf(payloads.NAMES), required=False, help_text="Only these events.")


class LoggedEvent(serializers.Serializer):
    id = serializers.UUIDField(help_text="Equals the `webhook-id` of its delivery.")
    payload = Metadata()


class EventPage(serializers.Serializer):
    results = LoggedEvent(many=True)
    next = Text(help_text="Always set: poll again from it.")


class EventsView(ApiView):
    @operation(Access.SERVICE, {200: EventPage, 410: None}, query=EventsQuery)
    def get(self, call: Call) -> HttpResponse:
        """Read the event log

        Oldest first. Polling from `next` never skips or repeats an event.
        """
        after = Mark.of(call.query["cursor"]) if "cursor" in call.query else None
        page = log.read(
            after=after.position if after else None,
            limit=call.query["limit"],
            names=call.query.get("event", ()),
        )
        if after:
            history.require("events", after)
        results, size, end = [], 0, page.position
        for event in page.events:
            results.append({"id": event.uuid, "payload": event.payload})
            size += size_of(results[-1])
            if size >= PAGE_BYTES:
                end = event.position or end
                break
        return answer({"results": results, "next": history.mark("events", end).cursor})
