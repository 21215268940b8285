from collections.abc import Iterable
from uuid import UUID

from django.http import HttpResponse
from django.http.request import split_domain_port
from django.urls import get_script_prefix
from django.utils import timezone
from rest_framework import serializers

from chat_engine import conf
from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import Body, Id, Items, Text, Time
from chat_engine.api.responses import answer
from chat_engine.conversations.selectors import get_session, get_space, visible_sessions
from chat_engine.errors import SessionNotFound, Unavailable
from chat_engine.ids import shown
from reactions.live import tickets

MAX_SESSIONS = 100


class SessionsBody(Body):
    session_ids = Items(child=Id(), min_length=1, max_length=MAX_SESSIONS)


class TicketAnswer(serializers.Serializer):
    url = Text(help_text="Open it with EventSource.")
    expires_at = Time(help_text="Until when it can be opened.")


def _ticket(call: Call, kind: str, ids: Iterable[UUID]) -> HttpResponse:
    base = conf.STREAM_URL.value.rstrip("/")
    if not base and conf.STREAM_PORT.value:
        host, _ = split_domain_port(call.request.get_host())
        base = f"http://{host}:{conf.STREAM_PORT.value}/live"
    if not base:
        raise Unavailable(f"Live updates need {conf.STREAM_URL.name}.", retry_after=3600)
    scopes = tuple((kind, str(pk)) for pk in ids)
    # The stream's process does not know under which prefix the API is served.
    origin = call.origin + get_script_prefix().rstrip("/")
    sealed = tickets.Ticket(scopes, call.viewer, call.caller.key_id, origin).seal()
    return answer(
        {"url": f"{base}?ticket={sealed}", "expires_at": timezone.now() + tickets.LIFETIME}
    )


class SessionStreamView(ApiView):
    @operation(Access.ANY, {200: TicketAnswer}, only_reads=True)
    def post(self, call: Call, session_id: UUID) -> HttpResponse:
        """Get the address of a session's live counts"""
        return _ticket(call, "session", [get_session(session_id, viewer=call.viewer).pk])


class SpaceStreamView(ApiView):
    @operation(Access.ANY, {200: TicketAnswer}, only_reads=True)
    def post(self, call: Call, space_id: UUID) -> HttpResponse:
        """Get the address of a space's live counts"""
        return _ticket(call, "space", [get_space(space_id, viewer=call.viewer).pk])


class SessionsStreamView(ApiView):
    @operation(Access.ANY, {200: TicketAnswer}, body=SessionsBody, only_reads=True)
    def post(self, call: Call) -> HttpResponse:
        """Get the address of one stream for several sessions"""
        wanted = call.body["session_ids"]
        seen = visible_sessions(call.viewer).filter(pk__in=wanted).only("given_id")
        if set(map(shown, wanted)) - {shown(session.pk) for session in seen}:
            raise SessionNotFound
        return _ticket(call, "session", set(wanted))
