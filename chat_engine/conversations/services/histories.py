"""Recording the end of a chat for an app that cannot know what is stored already."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.utils import timezone

from chat_engine.conversations.models import Message
from chat_engine.conversations.services import edits, fresh, seats
from chat_engine.conversations.services.messages import Batch, Draft, fields_of
from chat_engine.conversations.services.sessions import put_session
from chat_engine.db import locks
from chat_engine.db.given_ids import require_own
from chat_engine.db.writes import write
from chat_engine.errors import Conflict, Problem, Unavailable
from chat_engine.ids import shown
from chat_engine.removals import record

AT_ONCE, MAX_SECONDS = 100, 10


class UnknownParent(Conflict):
    code = "UNKNOWN_PARENT"


@dataclass(frozen=True)
class History:
    session: Draft
    """Its `members` join it, and nobody leaves."""
    messages: list[Draft]
    """Each is the parent of the next."""

    @classmethod
    def of(
        cls,
        messages: list[Draft],
        user_id: str | None = None,
        after: UUID | None = None,
        **session: Any,
    ) -> "History":
        drafts = []
        for given in messages:
            role = given["role"]
            own = {"hidden": role == "system", "author_id": user_id if role == "user" else None}
            drafts.append(
                {**own, **given, "session_id": session["session_id"], "parent_message_id": after}
            )
            after = given["message_id"]
        return cls(session | {"members": [user_id] if user_id else []}, drafts)

    @property
    def follows(self) -> UUID | None:
        parent: UUID | None = self.messages[0]["parent_message_id"]
        return parent


def record_all(histories: Sequence[History]) -> Iterator[Problem | None]:
    """In order. To keep it, one that is unavailable makes all later ones so too."""
    give_up_at, is_held_up = time.monotonic() + MAX_SECONDS, False
    for start in range(0, len(histories), AT_ONCE):
        some = histories[start : start + AT_ONCE]
        stored = set() if is_held_up else _store_fresh(some)
        for number, history in enumerate(some):
            try:
                if number not in stored:
                    if is_held_up or time.monotonic() > give_up_at:
                        raise Unavailable("An earlier turn was held up. Send this one again.")
                    _record(history)
                yield None
            except Problem as problem:
                is_held_up |= isinstance(problem, Unavailable)
                yield problem


def _store_fresh(some: Sequence[History]) -> set[int]:
    every = (
        fresh.arguments_of(h.messages, h.session, replaces=False, follows=h.follows) for h in some
    )
    quick = {number: arguments for number, arguments in enumerate(every) if arguments}
    rows = None
    with suppress(Unavailable):
        rows = fresh.turns.at_once(list(quick.values()))
    return {n for n, (is_new,) in zip(quick, rows or (), strict=False) if is_new is not None}


@write
def _record(history: History) -> None:
    """What is stored stays as it is, but for the last message. What was deleted stays deleted."""
    session = dict(history.session)
    members, session_id = session.pop("members"), session["session_id"]
    if session.get("space_id"):
        locks.share_space(session["space_id"])
    locks.sessions_alone([session_id])
    keys = [*filter(None, [history.follows]), *(draft["message_id"] for draft in history.messages)]
    stored = Message.objects.only("given_id", "session", "registration").in_bulk(keys)
    deleted = record.recall("message", [shown(key) for key in keys if key not in stored])
    for key in keys:
        if message := stored.get(key):
            require_own(key, message)
            if message.session_id != session_id:
                raise Conflict(f"Message {message} is in another session. Ids must be unique.")
    absent = {key for key in keys if key not in stored and shown(key) not in deleted}
    if history.follows in absent:
        raise UnknownParent("The message `after` is not stored. Send the whole history.")
    if new := [draft for draft in history.messages if draft["message_id"] in absent]:
        put_session(**session)
        for user_id in members:
            seats.add(session_id, user_id)
        Batch(new, anew=True).store()
    if message := stored.get((last := history.messages[-1])["message_id"]):
        _follow_up(message, last)


def _follow_up(message: Message, draft: Draft) -> None:
    """As after a stream. The body that it was registered with is a repeat, and undoes nothing."""
    if fields_of(draft, timezone.now(), 0, None)["registration"] != message.registration:
        merges = {name: draft[name] for name in ("metadata", "private_metadata") if name in draft}
        edits.edit_message(draft["message_id"], said=draft["said"], **merges)
