"""What the tracing tools share. An event says only where to look: the tool is then made equal to
the tables there. So retries and replays are safe in any order.
"""

import re
import time
from abc import abstractmethod
from collections.abc import Collection, Mapping
from http import HTTPStatus
from typing import ClassVar
from urllib.parse import urlsplit

from chat_engine.db.connections import submit
from chat_engine.encoding import to_json
from chat_engine.ids import UUID_PATTERN
from chat_engine.outbound import client
from webhooks.delivery import retries, scores
from webhooks.delivery.destination import (
    ADVICE,
    WRONG_ADDRESS,
    Destination,
    Final,
    Option,
    Result,
    Skipped,
)
from webhooks.delivery.order import Due
from webhooks.delivery.retries import HOUR, MINUTE
from webhooks.delivery.scores import Score
from webhooks.models import SentScore

# After this long, an attempt leaves the rest of a large deletion to the next.
TURN_SECONDS = 3
# A tool is down if it takes nothing for this long, which outlasts one request's timeout, or if it
# fails its check after so many refusals in a row.
PATIENCE, SUSPICIOUS = 1.5 * client.DEADLINE, 3
# These speak for the whole endpoint.
STOP = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.GONE)
HEX_TRACE = re.compile(r"(?:0x|tr-|00-)?([0-9a-f]{32})(-[0-9a-f]{16}-[0-9a-f]{2})?")
NO_TRACE = ADVICE | {404: "The trace has not arrived, or the address is wrong."}


class Tracing(Destination):
    takes: ClassVar[Mapping[str, Option]] = {
        "trace_key": Option("Trace key", "The metadata key that holds the trace's id.", "trace_id"),
        "name": Option("Score name", default="user-feedback"),
    }
    fixed = {
        "events": ["message.reaction", "message.feedback", "message.edited", *scores.REMOVALS],
        "batch_size": 1,
        "include": [],
    }
    # Quick at first, since a trace is often exported some seconds after its answer.
    schedule = (2, 5, 15, MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 12 * HOUR, 24 * HOUR)
    parallel = 4
    can_be_filled = True
    limits_removals_apart: ClassVar[bool] = False
    """A 429 for a removal then holds back only removals."""

    def removal_delay(self) -> float:
        """Seconds for which a removal could overtake the score's last `put`."""
        return 0

    def read_environment(self, given: str) -> str | None:
        return None

    @abstractmethod
    def read_trace(self, given: str) -> str | None:
        """The id as the tool writes it, or None if the text is none."""

    @abstractmethod
    def put(self, score: Score) -> None:
        """Creates or replaces it."""

    @abstractmethod
    def remove(self, sent: SentScore) -> None:
        """It may be gone already."""

    @abstractmethod
    def check(self) -> None:
        """Proves the address and the key, and changes nothing."""

    def deliver(self, batch: list[Due]) -> Result:
        [event] = batch
        if event.is_test:
            self.check()
            return Result.DELIVERED
        readers = self.read_trace, self.read_environment
        found = submit(scores.compare, self.endpoint, event, *readers).result()
        steps = found.steps()
        if found.stale:
            early = submit(
                scores.too_early, self.endpoint, found.stale, self.removal_delay()
            ).result()
            steps = [
                step for step in steps if isinstance(step, Score) or step.score_id not in early
            ]
            self.returns_in = max(early.values(), default=None)
        if not self._take_turn(steps):
            return Result.UNFINISHED
        is_vote = event.name in ("message.reaction", "webhook.fill")
        if found.has_untraced and is_vote and not self.returns_in:
            raise Skipped(f"The message has no valid `{self.options['trace_key']}`.")
        return Result.DELIVERED if steps else Result.NOTHING_TO_SEND

    def _take_turn(self, steps: list[Score | SentScore]) -> bool:
        """Says whether it got to the end, where it raises the last refusal. A turn is cut short
        only after a success, so that an event never goes round without getting anywhere.
        """
        started = taken_at = time.monotonic()
        refusal: client.Failure | None = None
        answer, in_a_row, may_remove = None, 0, True
        for step in steps:
            if not (may_remove or isinstance(step, Score)):
                continue
            if taken_at - started > TURN_SECONDS:
                return False
            try:
                self._put(step) if isinstance(step, Score) else self._remove(step)
                taken_at, in_a_row = time.monotonic(), 0
            except Final as limit:
                may_remove = False
                if not refusal:
                    refusal, answer = limit, self.answer
            except client.Failure as failure:
                refusal, answer, in_a_row = failure, self.answer, in_a_row + 1
                if (answer and answer.status in STOP) or time.monotonic() - taken_at > PATIENCE:
                    break
                if in_a_row == SUSPICIOUS:
                    self.check()
        if refusal:
            self.answer = answer
            raise refusal
        return True

    def _put(self, score: Score) -> None:
        if submit(scores.claim, self.endpoint, score).result():
            self.put(score)
            submit(scores.confirm, self.endpoint, score).result()

    def _remove(self, sent: SentScore) -> None:
        submit(scores.doubt, sent).result()
        try:
            self.remove(sent)
        except client.Failure:
            if not (self.limits_removals_apart and self.answer and self.answer.status == 429):
                raise
            self.returns_in = retries.pause_after_429(self.answer.headers.get("Retry-After"))
            submit(scores.pause_removals, self.endpoint, self.returns_in).result()
            raise Final(f"{self.label} answered 429. Removals wait, and scores go on.") from None
        submit(scores.forget, sent).result()

    def call(
        self,
        method: str,
        path: str,
        body: object = None,
        advice: Mapping[int, str] = ADVICE,
        accept: Collection[int] = (),
    ) -> int:
        """Sends JSON to a path under the endpoint's URL, and returns the status."""
        base = urlsplit(self.endpoint.url)
        path, _, query = path.partition("?")
        query = "&".join(filter(None, [base.query, query]))
        url = base._replace(path=base.path.rstrip("/") + path, query=query).geturl()
        data = None if body is None else to_json(body).encode()
        answer = self.send(method, url, data, advice=advice, accept=accept)
        # These tools answer an unknown path with their web page.
        if answer.status == 200 and "html" in answer.headers.get("Content-Type", ""):
            raise client.Failure(f"That is a web page, not {self.label}'s API. {WRONG_ADDRESS}")
        return answer.status


def hex_trace(given: str) -> str | None:
    """OpenTelemetry's 32 digits, also from a `traceparent`, a UUID or MLflow's form."""
    text = given.strip().lower()
    found = HEX_TRACE.fullmatch(text.replace("-", "") if UUID_PATTERN.fullmatch(text) else text)
    return found[1] if found else None
