"""Many votes in one request. Each ends as its user's own call would."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from chat_engine.errors import Problem, Unavailable
from reactions import services
from reactions.services import Reacted

# In one transaction, which holds a lock on each of their users.
AT_ONCE = 100
MAX_SECONDS = 10


def react_all(asked: Sequence[dict[str, Any]]) -> Iterator[Reacted | Problem]:
    """In order. To keep it, a vote that is unavailable makes its user's later ones so too."""
    give_up_at = time.monotonic() + MAX_SECONDS
    held_up: set[str] = set()
    for start in range(0, len(asked), AT_ONCE):
        group = [services.arguments_of(**vote) for vote in asked[start : start + AT_ONCE]]
        rows = None
        if not held_up and time.monotonic() < give_up_at:
            with suppress(Unavailable):
                rows = services.votes.at_once(group)
        for number, vote in enumerate(group):
            try:
                if not rows and (vote["user_id"] in held_up or time.monotonic() > give_up_at):
                    raise Unavailable("An earlier vote was held up. Send this one again.")
                yield services.conclude(
                    vote, *(rows[number] if rows else services.votes.alone(vote))
                )
            except Problem as problem:
                if isinstance(problem, Unavailable):
                    held_up.add(vote["user_id"])
                yield problem
