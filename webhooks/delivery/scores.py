"""The scores that a tracing tool should hold, and those that it may hold."""

import hmac
import random
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID, uuid5

from django.db.models import QuerySet
from django.db.models.functions import Now

from chat_engine.db import faults, queries
from chat_engine.db.schema import read_sql
from chat_engine.db.writes import single_write, write
from chat_engine.encoding import to_json
from chat_engine.ids import NAMESPACE
from webhooks import sealing
from webhooks.delivery.order import Due
from webhooks.models import Endpoint, SentScore

REMOVALS = ("message.deleted", "session.deleted", "user.erased")

CLAIM = """
    INSERT INTO chat_webhook_scores
        (endpoint_id, score_id, session_id, message_id, voter, trace_id, name, voted_at)
    SELECT id, %s, %s, %s, %s, %s, %s, %s FROM chat_webhook_endpoints
    WHERE id = %s AND (
        space_id IS NULL OR space_id = (SELECT space_id FROM chat_sessions WHERE session_id = %s)
    ) FOR KEY SHARE
    ON CONFLICT (endpoint_id, score_id) DO UPDATE SET digest = NULL, sent_at = now()
"""
CLOCK = "SELECT now(), max(removals_paused_until) FROM chat_webhook_endpoints WHERE id = %s"


@dataclass(frozen=True)
class Score:
    id: UUID
    """It gives nobody away. Once it is removed, a vote that is cast again has a new one."""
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
    digest: str = ""
    environment: str | None = None


@dataclass(frozen=True)
class Difference:
    stale: list[SentScore]
    missing: list[Score]
    has_untraced: bool
    in_doubt: frozenset[UUID] = frozenset()
    """The scores whose last change the tool did not confirm."""

    def steps(self) -> list[Score | SentScore]:
        """Those in doubt may be refused again, so they come last, and each time in a new order."""
        by_id: dict[UUID, Score | SentScore] = {row.score_id: row for row in self.stale}
        by_id |= {score.id: score for score in self.missing}
        order = sorted(by_id, key=lambda pk: random.random() if pk in self.in_doubt else -1)
        return [by_id[pk] for pk in order]


@faults.as_problems()
def compare(
    endpoint: Endpoint,
    event: Due,
    read_trace: Callable[[str], str | None],
    read_environment: Callable[[str], str | None] = lambda given: None,
) -> Difference:
    """Within what the event is about, as the tables are now."""
    sent = list(_sent_within(endpoint, event))
    is_removal, key = event.name in REMOVALS, endpoint.options["trace_key"]
    asked = {
        "messages": list({row.message_id for row in sent} if is_removal else [event.message_id]),
        "user": event.user_id,
        "endpoint": endpoint.pk,
        "key": key,
        "path": key.split("."),
    }
    votes = queries.rows(read_sql("webhooks", "votes"), asked)
    salt, digests = sealing.salt_of(endpoint), {row.score_id: row.digest for row in sent}
    voted_at = {(row.message_id, row.voter): row.voted_at for row in sent}
    wanted = []
    for *vote, created_at, given, environment in votes:
        if trace := read_trace(given or ""):
            place = endpoint.options["name"], trace, read_environment(environment or "")
            score = _score(salt, created_at, *place, *vote)
            # A vote that is cast again takes over the score that is still there, to save a removal.
            if score.id not in digests and (earlier := voted_at.get(score.source[1:])):
                kept = _score(salt, earlier, *place, *vote)
                score = kept if kept.id in digests else score
            wanted.append(score)
    wanted_ids = {score.id for score in wanted}
    return Difference(
        stale=[row for row in sent if row.score_id not in wanted_ids],
        missing=[] if is_removal else [s for s in wanted if digests.get(s.id) != s.digest],
        has_untraced=len(wanted) < len(votes),
        in_doubt=frozenset(row.score_id for row in sent if row.digest is None),
    )


def _sent_within(endpoint: Endpoint, event: Due) -> QuerySet[SentScore]:
    voter = event.user_id and _voter(event.user_id)
    scope = {"session_id": event.session_id, "message_id": event.message_id, "voter": voter}
    return SentScore.objects.filter(endpoint=endpoint, **{k: v for k, v in scope.items() if v})


def _voter(user_id: str) -> UUID:
    return uuid5(NAMESPACE, f"voter {user_id}")


def _score(
    salt: bytes,
    created_at: datetime,
    name: str,
    trace_id: str,
    environment: str | None,
    session_id: UUID,
    message_id: UUID,
    given_id: str,
    user_id: str,
    anonymous: bool,
    liked: bool,
    comment: str | None,
    tags: list[str],
) -> Score:
    def hashed(*parts: object) -> bytes:
        return hmac.digest(salt, to_json(parts).encode(), "sha256")[:16]

    # All that some tool cannot change in a score.
    identity = [name, trace_id, given_id, user_id, anonymous, created_at.timestamp()]
    identity += [environment] if environment else []
    named = {} if anonymous else {"user_id": user_id}
    metadata = {"message_id": given_id, **named, "tags": ", ".join(tags)}
    return Score(
        id=UUID(bytes=hashed(*identity), version=4),
        trace_id=trace_id,
        name=name,
        liked=liked,
        comment=comment,
        user_id=named.get("user_id"),
        metadata=metadata,
        created_at=created_at,
        source=(session_id, message_id, _voter(user_id)),
        digest=hashed(liked, comment, metadata).hex(),
        environment=environment,
    )


@single_write
def claim(endpoint: Endpoint, score: Score) -> bool:
    """Before it is sent, so that no crash leaves a score that nobody knows of. False if the
    endpoint no longer covers it.
    """
    row = [score.id, *score.source, score.trace_id, score.name, score.created_at]
    return bool(queries.execute(CLAIM, [*row, endpoint.pk, score.source[0]]))


@single_write
def confirm(endpoint: Endpoint, score: Score) -> None:
    sent = SentScore.objects.filter(endpoint=endpoint, score_id=score.id)
    sent.update(digest=score.digest, sent_at=Now())


@faults.as_problems()
def too_early(endpoint: Endpoint, stale: list[SentScore], delay: float) -> dict[UUID, float]:
    """The scores that cannot be removed yet, each with the seconds until it can."""
    [(now, paused_until)] = queries.rows(CLOCK, [endpoint.pk])
    ripe = {
        s.score_id: max(s.sent_at + timedelta(seconds=delay), paused_until or now) for s in stale
    }
    return {pk: (at - now).total_seconds() for pk, at in ripe.items() if at > now}


@write
def pause_removals(endpoint: Endpoint, seconds: float) -> None:
    queries.execute("SELECT chat_follow_clock()")
    until = Now() + timedelta(seconds=seconds)
    Endpoint.objects.filter(pk=endpoint.pk, url=endpoint.url).update(removals_paused_until=until)


@single_write
def doubt(sent: SentScore) -> None:
    """Before it is removed, so that it is sent anew if it is wanted again and no answer came."""
    SentScore.objects.filter(pk=sent.pk).update(digest=None)


@write
def forget(sent: SentScore) -> None:
    sent.delete()
