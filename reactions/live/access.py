"""Who may hear what, asked for many listeners in one query."""

from collections.abc import Collection, Iterable
from uuid import UUID

from chat_engine.api import scopes
from chat_engine.api.models import ServiceKey
from chat_engine.conversations.models import SpaceMember
from chat_engine.db import queries
from reactions.live.tickets import Ticket

Pair = tuple[str | None, str]
"""A viewer, and the id of something."""


def _seen(kind: str, pairs: Collection[Pair]) -> set[Pair]:
    if not pairs:
        return set()
    sql = f"""
        SELECT viewer, id::text FROM unnest(%s::text[], %s::uuid[]) AS asked (viewer, id)
        WHERE (SELECT true FROM chat_visible_{kind}s(viewer) WHERE {kind}_id = asked.id)
    """
    return set(queries.rows(sql, [list(column) for column in zip(*pairs, strict=True)]))


def valid(tickets: Collection[Ticket]) -> set[Ticket]:
    """The tickets whose holders may still see all that they name."""
    asked = {(kind, t.viewer, pk) for t in tickets for kind, pk in t.scopes}
    sessions = _seen("session", [(viewer, pk) for kind, viewer, pk in asked if kind == "session"])
    spaces = [(viewer, pk) for kind, viewer, pk in asked if kind == "space"]
    members = SpaceMember.objects.filter(
        user_id__in={viewer for viewer, _ in spaces}, space_id__in={pk for _, pk in spaces}
    )
    allowed = {("session", *pair) for pair in sessions}
    allowed |= {("space", None, pk) for _, pk in spaces}
    allowed |= {("space", user, str(pk)) for user, pk in members.values_list("user_id", "space_id")}
    keys = ServiceKey.objects.filter(pk__in={t.key_id for t in tickets if t.key_id})
    live_keys = {None, *(k.pk for k in keys if k.state == "active" and k.allows(scopes.CHAT))}
    return {
        ticket
        for ticket in tickets
        if ticket.key_id in live_keys
        and all((kind, ticket.viewer, pk) in allowed for kind, pk in ticket.scopes)
    }


class Sight:
    """Which of some targets some viewers may see now."""

    def __init__(self, asked: Iterable[tuple[str | None, UUID | None, UUID | None]]) -> None:
        """Takes (viewer, session, message or None)."""
        triples = list(asked)
        self._sessions = _seen(
            "session", {(viewer, str(session)) for viewer, session, _ in triples}
        )
        # Users who see a session all see the same messages in it, so one can ask for the rest.
        askers = {
            (viewer is None, str(message)): viewer
            for viewer, session, message in triples
            if message and (viewer, str(session)) in self._sessions
        }
        seen = _seen("message", [(viewer, message) for (_, message), viewer in askers.items()])
        self._messages = {(viewer is None, message) for viewer, message in seen}

    def allows(self, viewer: str | None, session: UUID | None, message: UUID | None) -> bool:
        return (viewer, str(session)) in self._sessions and (
            message is None or (viewer is None, str(message)) in self._messages
        )
