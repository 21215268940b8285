"""A vote is a boolean score. Langfuse takes one before its trace has arrived."""

from chat_engine.clock import rfc3339
from webhooks.delivery.scores import Score
from webhooks.delivery.tracing import Tracing
from webhooks.models import SentScore


class Kind(Tracing):
    label = "Langfuse"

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
        self.call("POST", "/api/public/scores", body)

    def remove(self, sent: SentScore) -> None:
        self.call("DELETE", f"/api/public/scores/{sent.score_id}", accept=[404])

    def check(self) -> None:
        self.call("GET", "/api/public/projects")
