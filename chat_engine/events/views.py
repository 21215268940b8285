from django.http import HttpResponse
from rest_framework import serializers

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import Items, Metadata, OneOf, Text
from chat_engine.api.paging import PAGE_BYTES, PageQuery, cursor_key, encode_cursor, size_of
from chat_engine.api.responses import answer
from chat_engine.events import log, payloads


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
        [after] = cursor_key(call.query, int) or [None]
        page = log.read(
            after=after,
            limit=call.query["limit"],
            names=call.query.get("event", ()),
        )
        results, size = [], 0
        for event in page.events:
            results.append({"id": event.uuid, "payload": event.payload})
            size += size_of(results[-1])
            if size >= PAGE_BYTES:
                return answer({"results": results, "next": encode_cursor(event.position)})
        return answer({"results": results, "next": encode_cursor(page.position)})
