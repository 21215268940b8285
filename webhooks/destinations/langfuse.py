"""A vote is a boolean score. Langfuse takes one before its trace has arrived."""

import re

from chat_engine.clock import rfc3339
from webhooks.delivery.destination import Option
from webhooks.delivery.scores import Score
from webhooks.delivery.tracing import Tracing
from webhooks.models import SentScore

ENVIRONMENT = (
    "(?!langfuse)[a-z0-9_-]{1,40}",
    "1 to 40 of a-z, 0-9, - and _, and not begin with langfuse",
)
SECONDS = "[0-9]{1,4}", "a whole number of seconds, of up to 4 digits, as text"
# Langfuse queues a POST for 5 seconds, or 15 around midnight UTC, and a DELETE not at all.
REMOVAL_DELAY = 20


class Kind(Tracing):
    label = "Langfuse"
    takes = {
        **Tracing.takes,
        "environment": Option("Environment", "The one with the traces.", form=ENVIRONMENT),
        "removal_delay": Option(
            "Removal delay",
            f"Seconds that Langfuse gets to store a score. Empty means {REMOVAL_DELAY}.",
            form=SECONDS,
        ),
    }
    limits_removals_apart = True

    def removal_delay(self) -> float:
        return int(self.options.get("removal_delay", REMOVAL_DELAY))

    def read_environment(self, given: str) -> str | None:
        name = given if re.fullmatch(ENVIRONMENT[0], given) else self.options.get("environment")
        return None if name == "default" else name

    def read_trace(self, given: str) -> str | None:
        return given if 0 < len(given) <= 800 and given[0] not in "[{" else None

    def put(self, score: Score) -> None:
        body = {
            "id": str(score.id),
            "traceId": score.trace_id,
            "name": score.name,
            "dataType": "BOOLEAN",
            "value": int(score.liked),
            "comment": score.comment or "",
            "metadata": score.metadata,
            # A score is replaced only by one of the same day.
            "timestamp": rfc3339(score.created_at),
        }
        where = {"environment": score.environment} if score.environment else {}
        self.call("POST", "/api/public/scores", body | where)

    def remove(self, sent: SentScore) -> None:
        self.call("DELETE", f"/api/public/scores/{sent.score_id}", accept=[404])

    def check(self) -> None:
        self.call("GET", "/api/public/projects")
