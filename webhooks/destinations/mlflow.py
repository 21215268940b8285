"""A vote is a feedback assessment of its trace in MLflow."""

from webhooks.delivery.destination import ADVICE, WRONG_KEY
from webhooks.delivery.scores import Score
from webhooks.delivery.tracing import NO_TRACE, Tracing, hex_trace
from webhooks.models import SentScore

UNLISTED_HOST = {403: f"{WRONG_KEY} Or its --allowed-hosts lacks this address."}


class Kind(Tracing):
    label = "MLflow"

    def read_trace(self, given: str) -> str | None:
        return f"tr-{digits}" if (digits := hex_trace(given)) else None

    def put(self, score: Score) -> None:
        assessment = {
            "assessment_id": f"a-{score.id.hex}",
            "assessment_name": score.name,
            "trace_id": score.trace_id,
            "source": {"source_type": "HUMAN", "source_id": score.user_id or "anonymous"},
            "feedback": {"value": score.liked},
            "rationale": score.comment or "",
            "metadata": score.metadata,
        }
        path, advice = _assessments(score.trace_id), NO_TRACE | UNLISTED_HOST
        change = {"assessment": assessment, "update_mask": "feedback,rationale,metadata"}
        # Creating one id twice is a 500.
        if self.call("PATCH", f"{path}/a-{score.id.hex}", change, advice, accept=[404]) == 404:
            self.call("POST", path, {"assessment": assessment}, advice)

    def remove(self, sent: SentScore) -> None:
        self.call(
            "DELETE", f"{_assessments(sent.trace_id)}/a-{sent.score_id.hex}", {}, accept=[404]
        )

    def check(self) -> None:
        path = "/api/2.0/mlflow/experiments/search?max_results=1"
        self.call("GET", path, advice=ADVICE | UNLISTED_HOST)


def _assessments(trace_id: str) -> str:
    return f"/api/3.0/mlflow/traces/{trace_id}/assessments"
