from datetime import datetime
from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponse

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.bodies import MB
from chat_engine.api.callers import Access
from chat_engine.api.paging import PageQuery, page_of, paginate
from chat_engine.api.responses import answer, no_content, stored
from chat_engine.api.routing import require_reachable
from chat_engine.conversations import selectors
from chat_engine.conversations.models import Session
from chat_engine.conversations.serializers import (
    MAX_MEMBERS,
    MessageAnswer,
    SessionAnswer,
    SessionBody,
    SessionMemberAnswer,
    described,
)
from chat_engine.conversations.services import sessions
from chat_engine.cursors import KeyPart


def _describe(session: Session, viewer: str | None) -> dict[str, Any]:
    found = described(SessionAnswer, session, viewer)
    if viewer is None:
        members = session.members.order_by("id").values_list("user_id", flat=True)
        found["members"] = list(members[:MAX_MEMBERS])
    return found


class SessionView(ApiView):
    @operation(Access.ANY, {200: SessionAnswer})
    def get(self, call: Call, session_id: UUID) -> HttpResponse:
        """Read a session"""
        return answer(_describe(selectors.get_session(session_id, viewer=call.viewer), call.viewer))

    @operation(
        Access.SERVICE,
        {200: SessionAnswer, 201: SessionAnswer, 409: None},
        body=SessionBody,
        max_bytes=MB,
    )
    def put(self, call: Call, session_id: UUID) -> HttpResponse:
        """Create or change a session

        What is left out stays as it is.
        """
        require_reachable("session_id", session_id)
        session, created = sessions.put_session(session_id, **call.body)
        return stored(_describe(session, call.viewer), created=created)

    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, session_id: UUID) -> HttpResponse:
        """Delete a session with its messages and reactions"""
        sessions.delete_session(session_id)
        return no_content()


class SessionMemberView(ApiView):
    @operation(Access.SERVICE, {200: SessionMemberAnswer, 201: SessionMemberAnswer})
    def put(self, call: Call, session_id: UUID, user_id: str) -> HttpResponse:
        """Add a member to a session"""
        created = sessions.add_member(session_id, user_id)
        return stored({"session_id": session_id, "user_id": user_id}, created=created)

    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, session_id: UUID, user_id: str) -> HttpResponse:
        """Remove a member from a session

        Their reactions stay.
        """
        sessions.remove_member(session_id, user_id)
        return no_content()


class SessionMessagesView(ApiView):
    @operation(Access.ANY, {200: page_of(MessageAnswer)}, query=PageQuery)
    def get(self, call: Call, session_id: UUID) -> HttpResponse:
        """List a session's messages, oldest first"""
        session = selectors.get_session(session_id, viewer=call.viewer)
        messages = selectors.visible_messages(call.viewer).filter(session=session)
        describe = partial(described, MessageAnswer, viewer=call.viewer)
        order: dict[str, KeyPart] = {"created_at": datetime, "message_id": UUID}
        return answer(paginate(messages, call.query, describe, order, at_once=20))
