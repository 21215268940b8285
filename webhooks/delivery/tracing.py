"""What the tracing tools share. An event says only where to look: the tool is then made equal to
the tables there. So retries and replays are safe in any order.
"""

import re
import time
from abc import abstractmethod
from collections.abc import Collection, Mapping
from functools import partial
from typing import ClassVar
from urllib.parse import urlsplit

from chat_engine.db.connections import submit
from chat_engine.encoding import to_json
from chat_engine.ids import UUID_PATTERN
from chat_engine.outbound import client
from webhooks.delivery import scores
from webhooks.delivery.destination import (
    ADVICE,
    WRONG_ADDRESS,
    Destination,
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
        found = submit(scores.compare, self.endpoint, event, self.read_trace).result()
        steps = [partial(self._remove, sent) for sent in found.stale]
        steps += [partial(self._put, score) for score in found.missing]
        ends_at = time.monotonic() + TURN_SECONDS
        for step in steps:
            if time.monotonic() > ends_at:
                return Result.UNFINISHED
            step()
        if found.has_untraced and event.name in ("message.reaction", "webhook.fill"):
            raise Skipped(f"The message has no valid `{self.options['trace_key']}`.")
        return Result.DELIVERED if steps else Result.NOTHING_TO_SEND

    def _put(self, score: Score) -> None:
        submit(scores.claim, self.endpoint, score).result()
        self.put(score)
        submit(scores.confirm, self.endpoint, score).result()

    def _remove(self, sent: SentScore) -> None:
        self.remove(sent)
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
