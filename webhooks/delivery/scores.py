"""The scores that a tracing tool should hold, and those that it may hold."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID, uuid5

from django.db.models import QuerySet
from django.utils.crypto import salted_hmac

from chat_engine.db import faults, queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import single_write, write
from chat_engine.encoding import to_json
from chat_engine.ids import NAMESPACE
from webhooks.delivery.order import Due
from webhooks.models import Endpoint, SentScore

REMOVALS = ("message.deleted", "session.deleted", "user.erased")

CLAIM = """
    INSERT INTO chat_webhook_scores
        (endpoint_id, score_id, session_id, message_id, voter, trace_id, name)
    SELECT id, %s, %s, %s, %s, %s, %s FROM chat_webhook_endpoints WHERE id = %s FOR KEY SHARE
    ON CONFLICT (endpoint_id, score_id) DO UPDATE SET digest = NULL
"""


@dataclass(frozen=True)
class Score:
    id: UUID
    """It gives nobody away. A vote that was taken back and cast again has a new one."""
    trace_id: str
    name: str
    liked: bool
    comment: str | None
    user_id: str | None
    """None in an anonymous session."""
    metadata: dict[str, str]
    created_at: datetime
    source: tuple[UUID, UUID, UUID]
    """The session, the message and the voter."""

    @property
    def digest(self) -> str:
        said = to_json([self.liked, self.comment, self.metadata])
        return salted_hmac("chat_engine.scores", said, algorithm="sha256").hexdigest()[:32]


@dataclass(frozen=True)
class Difference:
    stale: list[SentScore]
    missing: list[Score]
    has_untraced: bool


@faults.as_problems()
def compare(endpoint: Endpoint, event: Due, read_trace: Callable[[str], str | None]) -> Difference:
    """Within what the event is about, as the tables are now."""
    sent = list(_sent_within(endpoint, event))
    is_removal, key = event.name in REMOVALS, endpoint.options["trace_key"]
    asked = {
        "messages": list({row.message_id for row in sent} if is_removal else [event.message_id]),
        "user": event.user_id,
        "space": endpoint.space_id,
        "key": key,
        "path": key.split("."),
    }
    votes = queries.rows(read_sql("webhooks", "votes"), asked)
    traced = [(vote, trace) for *vote, given in votes if (trace := read_trace(given or ""))]
    wanted = [_score(endpoint.options["name"], trace, *vote) for vote, trace in traced]
    wanted_ids, digests = {score.id for score in wanted}, {row.score_id: row.digest for row in sent}
    return Difference(
        stale=[row for row in sent if row.score_id not in wanted_ids],
        missing=[] if is_removal else [s for s in wanted if digests.get(s.id) != s.digest],
        has_untraced=len(traced) < len(votes),
    )


def _sent_within(endpoint: Endpoint, event: Due) -> QuerySet[SentScore]:
    voter = event.user_id and _voter(event.user_id)
    scope = {"session_id": event.session_id, "message_id": event.message_id, "voter": voter}
    return SentScore.objects.filter(endpoint=endpoint, **{k: v for k, v in scope.items() if v})


def _voter(user_id: str) -> UUID:
    return uuid5(NAMESPACE, f"voter {user_id}")


def _score(
    name: str,
    trace_id: str,
    session_id: UUID,
    message_id: UUID,
    given_id: str,
    user_id: str,
    anonymous: bool,
    liked: bool,
    comment: str | None,
    tags: list[str],
    created_at: datetime,
) -> Score:
    identity = to_json([name, trace_id, given_id, user_id, anonymous, created_at.timestamp()])
    hashed = salted_hmac("chat_engine.scores", identity, algorithm="sha256").digest()
    named = {} if anonymous else {"user_id": user_id}
    return Score(
        id=UUID(bytes=hashed[:16], version=4),
        trace_id=trace_id,
        name=name,
        liked=liked,
        comment=comment,
        user_id=named.get("user_id"),
        metadata={"message_id": given_id, **named, "tags": ", ".join(tags)},
        created_at=created_at,
        source=(session_id, message_id, _voter(user_id)),
    )


@single_write
def claim(endpoint: Endpoint, score: Score) -> None:
    """Before it is sent, so that no crash leaves a score that nobody knows of."""
    queries.execute(CLAIM, [score.id, *score.source, score.trace_id, score.name, endpoint.pk])


@single_write
def confirm(endpoint: Endpoint, score: Score) -> None:
    SentScore.objects.filter(endpoint=endpoint, score_id=score.id).update(digest=score.digest)


@write
def forget(sent: SentScore) -> None:
    sent.delete()
