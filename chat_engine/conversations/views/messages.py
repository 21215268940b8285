from uuid import UUID

from django.http import HttpResponse

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.bodies import MB
from chat_engine.api.callers import Access
from chat_engine.api.responses import answer, no_content, stored
from chat_engine.api.routing import require_reachable
from chat_engine.conversations import selectors
from chat_engine.conversations.serializers import (
    BulkAnswer,
    BulkBody,
    EditBody,
    HiddenAnswer,
    MessageAnswer,
    MessageBody,
    described,
)
from chat_engine.conversations.services import edits, messages, turns


class MessageView(ApiView):
    @operation(Access.ANY, {200: MessageAnswer})
    def get(self, call: Call, message_id: UUID) -> HttpResponse:
        """Read a message"""
        message = selectors.get_message(message_id, viewer=call.viewer)
        return answer(described(MessageAnswer, message, call.viewer))

    @operation(
        Access.SERVICE,
        {200: MessageAnswer, 201: MessageAnswer, 409: None},
        body=MessageBody,
        max_bytes=MB,
    )
    def put(self, call: Call, message_id: UUID) -> HttpResponse:
        """Register a message

        The same body again is 200, and another is 409. To change a message, use PATCH.
        """
        require_reachable("message_id", message_id)
        [(message, created)] = messages.put_messages([{**call.body, "message_id": message_id}])
        return stored(described(MessageAnswer, message, call.viewer), created=created)

    @operation(Access.SERVICE, {200: MessageAnswer, 409: None}, body=EditBody, max_bytes=MB)
    def patch(self, call: Call, message_id: UUID) -> HttpResponse:
        """Change a message's content or metadata

        Text that only grows, as while it streams, leaves every reaction as it is.
        """
        message = edits.edit_message(message_id, **call.body)
        return answer(described(MessageAnswer, message, call.viewer))

    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, message_id: UUID) -> HttpResponse:
        """Delete a message with its reactions

        Replies to it stay.
        """
        messages.delete_message(message_id)
        return no_content()


class BulkMessagesView(ApiView):
    @operation(
        Access.SERVICE,
        {200: BulkAnswer, 201: BulkAnswer, 409: None},
        body=BulkBody,
        max_bytes=10 * MB,
    )
    def post(self, call: Call) -> HttpResponse:
        """Register up to 1,000 messages with their sessions, all or nothing"""
        put, outcomes = turns.put_turn(**call.body)
        found = {"results": [{"message_id": row.pk, "created": new} for row, new in outcomes]}
        if "sessions" in call.body:
            found["sessions"] = [{"session_id": row.pk, "created": new} for row, new in put]
        return stored(found, created=any(new for _, new in [*put, *outcomes]))


class HiddenView(ApiView):
    @operation(Access.SERVICE, {200: HiddenAnswer})
    def put(self, call: Call, message_id: UUID) -> HttpResponse:
        """Hide a message from users

        Its reactions are kept.
        """
        messages.set_hidden(message_id, hidden=True)
        return answer({"message_id": message_id, "hidden": True})

    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, message_id: UUID) -> HttpResponse:
        """Show a hidden message again"""
        messages.set_hidden(message_id, hidden=False)
        return no_content()
