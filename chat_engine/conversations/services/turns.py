"""Registering sessions and messages together."""

from collections.abc import Sequence
from uuid import UUID

from chat_engine.conversations.models import Message, Session
from chat_engine.conversations.services import fresh, repeats
from chat_engine.conversations.services.messages import Batch, Draft
from chat_engine.conversations.services.sessions import put_session
from chat_engine.db import locks
from chat_engine.db.writes import write
from chat_engine.errors import Problem


def register(
    *, messages: Sequence[Draft], sessions: Sequence[Draft] = ()
) -> tuple[list[bool], list[bool]]:
    """As `put_turn`, by the quick way where that will do. Says only which are new."""
    turn = _digest(messages, sessions)
    quick = len(sessions) < 2 and fresh.arguments_of(
        messages, next(iter(sessions), None), turn=turn
    )
    if quick and (is_new := fresh.turns.one(quick)[0]) is not None:
        return [is_new] * len(sessions), [True] * len(messages)
    put, outcomes = put_turn(messages=messages, sessions=sessions)
    return [new for _, new in put], [new for _, new in outcomes]


def _digest(messages: Sequence[Draft], sessions: Sequence[Draft]) -> UUID:
    return repeats.digest([sessions, [draft["message_id"] for draft in messages]])


@write
def put_turn(
    *, messages: Sequence[Draft], sessions: Sequence[Draft] = ()
) -> tuple[list[tuple[Session, bool]], list[tuple[Message, bool]]]:
    """All or nothing. Says of each session and message whether it is new.

    A repeat leaves its sessions as they are: they may have changed since, or been deleted.
    """
    for space_id in sorted({draft["space_id"] for draft in sessions if draft.get("space_id")}):
        locks.share_space(space_id)
    locks.sessions_alone(draft["session_id"] for draft in sessions)
    batch = Batch(messages, turn=_digest(messages, sessions))
    put = {index: (Session(pk=draft["session_id"]), False) for index, draft in enumerate(sessions)}
    continued = {message.session_id for message in batch.new}
    in_order = sorted(enumerate(sessions), key=lambda item: item[1]["session_id"])
    for index, draft in () if batch.is_repeat else in_order:
        try:
            put[index] = put_session(**draft, anew=draft["session_id"] in continued)
        except Problem as problem:
            raise problem.about(f"sessions[{index}]") from None
    return list(put.values()), batch.store("messages")
