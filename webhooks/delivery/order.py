"""Which deliveries may go out side by side.

Each event is about one thing, such as a user's reaction to a message, which lies within others:
the message, its session, the user. Two events keep their order when they are about the same
thing, or when one is about something that the other lies within. So `message.deleted` never
overtakes a like of that message, while likes by different users do not wait for each other.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from uuid import UUID

Key = tuple[object, ...]
# An edit concerns the votes of users whom it does not name.
CROSSING = {"message.edited": "user.erased", "user.erased": "message.edited"}


@dataclass(frozen=True)
class Due:
    id: int
    attempts: int
    event_id: UUID
    name: str
    session_id: UUID | None
    message_id: UUID | None
    user_id: str | None
    payload: str

    @property
    def is_test(self) -> bool:
        return self.name == "webhook.test"

    @cached_property
    def about(self) -> Key:
        match self.name:
            case "message.deleted" | "message.edited":
                return ("message", self.message_id)
            case "session.deleted":
                return ("session", self.session_id)
            case "user.erased":
                return ("user", self.user_id)
            case "custom_emoji.changed":
                return ("custom emoji", json.loads(self.payload)["id"])
        return ("reaction", self.message_id or self.session_id, self.user_id)

    @cached_property
    def within(self) -> list[Key]:
        scopes = {"session": self.session_id, "message": self.message_id, "user": self.user_id}
        return [scope for scope in scopes.items() if scope[1] is not None]


class _Ahead:
    """The events that a later one must not overtake."""

    def __init__(self, events: Iterable[Due]) -> None:
        self._about: set[Key] = set()
        self._within: set[Key] = set()
        self._names: set[str] = set()
        self.add(events)

    def add(self, events: Iterable[Due]) -> None:
        for event in events:
            self._about.add(event.about)
            self._within.update(event.within)
            self._names.add(event.name)

    def holds_up(self, event: Due) -> bool:
        return (
            event.about in self._about
            or event.about in self._within
            or not self._about.isdisjoint(event.within)
            or CROSSING.get(event.name) in self._names
        )


def take_batches(
    waiting: list[Due], in_flight: Iterable[Due], *, size: int, count: int
) -> list[list[Due]]:
    """Removes from `waiting` up to `count` batches that can be sent now. A batch keeps order."""
    ahead = _Ahead(in_flight)
    batches: list[list[Due]] = []
    batch: list[Due] = []
    left: list[Due] = []
    for index, event in enumerate(waiting):
        if len(batches) == count:
            left += waiting[index:]
            break
        # A batch is retried as a whole, so its events must be on the same attempt.
        if ahead.holds_up(event) or (batch and batch[0].attempts != event.attempts):
            ahead.add([event])
            left.append(event)
            continue
        batch.append(event)
        if len(batch) == size:
            ahead.add(batch)
            batches.append(batch)
            batch = []
    waiting[:] = left
    return [*batches, batch] if batch else batches
