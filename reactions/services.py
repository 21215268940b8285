"""Changing a reaction. The work is done in one call to sql/react.sql."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from chat_engine import conf
from chat_engine.db import queries, rates
from chat_engine.db.writes import after_commit, single_write
from chat_engine.errors import MessageNotFound
from chat_engine.ids import as_given
from reactions.signals import reaction_changed


@dataclass(frozen=True)
class Reacted:
    changed: bool
    previous_reaction_type: str | None
    """None if the user had never reacted to the message; "none" if they had taken it back."""


def react(
    *,
    message_id: UUID,
    user_id: str,
    reaction_type: str,
    comment: str | None = None,
    tags: Sequence[str] | None = None,
    as_staff: bool = False,
) -> Reacted:
    """Sets a user's reaction. Staff are bound by neither the user's access nor their rate."""
    rate = None if as_staff else conf.REACTION_RATE.value
    outcome, previous, retry_after = _store(
        message_id,
        user_id,
        None if as_staff else user_id,
        reaction_type,
        comment,
        None if tags is None else list(dict.fromkeys(tags)),
        rate and rate.limit,
        rate and rate.window,
    )
    if outcome == "not_found":
        raise MessageNotFound
    if outcome == "rate_limited":
        raise rates.exceeded("reaction", rate, retry_after)
    if outcome == "changed" and reaction_changed.has_listeners(Reacted):
        given = as_given(message_id)
        change = {"message_id": given, "user_id": user_id, "reaction_type": reaction_type}
        send = reaction_changed.send_robust
        after_commit(lambda: send(Reacted, **change, previous_reaction_type=previous))
    return Reacted(outcome == "changed", previous)


@single_write
def _store(*arguments: object) -> tuple[Any, ...]:
    return queries.rows("SELECT * FROM chat_react(%s, %s, %s, %s, %s, %s, %s, %s)", arguments)[0]
