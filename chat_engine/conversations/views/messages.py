from typing import Any
from uuid import UUID

from django.http import HttpResponse

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.bodies import MB
from chat_engine.api.callers import Access
from chat_engine.api.responses import answer, no_content, stored
from chat_engine.api.routing import require_reachable
from chat_engine.conversations import selectors
from chat_engine.conversations.models import Message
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

# Room for photos that come inline, as much as the model APIs themselves take.
MAX_BODY = 32 * MB


def _written(message: Message) -> dict[str, object]:
    """Without the parts, which the writer has."""
    return described(MessageAnswer, message, None, with_parts=False)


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
        max_bytes=MAX_BODY,
    )
    def put(self, call: Call, message_id: UUID) -> HttpResponse:
        """Register a message

        The same body again is 200, and another is 409. To change a message, use PATCH.
        """
        require_reachable("message_id", message_id)
        [(message, created)] = messages.put_messages([{**call.body, "message_id": message_id}])
        return stored(_written(message), created=created)

    @operation(Access.SERVICE, {200: MessageAnswer, 409: None}, body=EditBody, max_bytes=MAX_BODY)
    def patch(self, call: Call, message_id: UUID) -> HttpResponse:
        """Change a message's content or metadata

        Text that only grows, as while it streams, leaves every reaction as it is.
        """
        message = edits.edit_message(message_id, **call.body)
        return answer(_written(message))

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
        max_bytes=MAX_BODY,
    )
    def post(self, call: Call) -> HttpResponse:
        """Register up to 1,000 messages with their sessions, all or nothing"""
        in_sessions, in_messages = turns.register(**call.body)
        found = {"results": _outcomes("message_id", call.body["messages"], in_messages)}
        if "sessions" in call.body:
            found["sessions"] = _outcomes("session_id", call.body["sessions"], in_sessions)
        return stored(found, created=any(in_sessions + in_messages))


def _outcomes(key: str, drafts: list[dict[str, Any]], are_new: list[bool]) -> list[object]:
    return [{key: draft[key], "created": new} for draft, new in zip(drafts, are_new, strict=True)]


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
