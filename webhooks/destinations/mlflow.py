"""A vote is a feedback assessment of its trace in MLflow."""

import re

from webhooks.delivery.destination import ADVICE, WRONG_KEY
from webhooks.delivery.scores import Score
from webhooks.delivery.tracing import NO_TRACE, Tracing, hex_trace
from webhooks.models import SentScore

UNLISTED_HOST = {403: f"{WRONG_KEY} Or its --allowed-hosts lacks this address."}
# In Databricks' Unity Catalog. The location is catalog.schema, or catalog.schema.table_prefix.
LOCATED = re.compile(r"trace:/([\w-]{1,255}(?:\.[\w-]{1,255}){0,2})/([0-9a-f]{32})", re.ASCII)
CHANGES = "feedback,rationale,metadata"


class Kind(Tracing):
    label = "MLflow"

    def read_trace(self, given: str) -> str | None:
        if located := LOCATED.fullmatch(given.strip()):
            return located[0]
        return f"tr-{digits}" if (digits := hex_trace(given)) else None

    def put(self, score: Score) -> None:
        assessment: dict[str, object] = {
            "assessment_id": f"a-{score.id.hex}",
            "assessment_name": score.name,
            "trace_id": score.trace_id,
            "source": {"source_type": "HUMAN", "source_id": score.user_id or "anonymous"},
            "feedback": {"value": score.liked},
            "rationale": score.comment or "",
            "metadata": score.metadata,
        }
        path, advice = _assessments(score.trace_id), NO_TRACE | UNLISTED_HOST
        own = f"{path}/a-{score.id.hex}"
        new: dict[str, object] = {"assessment": assessment}
        change = new | {"update_mask": CHANGES}
        if located := LOCATED.fullmatch(score.trace_id):
            new = change = assessment | {"trace_id": located[2]} | _location(located[1])
            own += f"?update_mask={CHANGES}"
        # Creating one id twice is a 500.
        if self.call("PATCH", own, change, advice, accept=[404]) == 404:
            self.call("POST", path, new, advice)

    def remove(self, sent: SentScore) -> None:
        self.call(
            "DELETE", f"{_assessments(sent.trace_id)}/a-{sent.score_id.hex}", {}, accept=[404]
        )

    def check(self) -> None:
        path = "/api/2.0/mlflow/experiments/search?max_results=1"
        self.call("GET", path, advice=ADVICE | UNLISTED_HOST)


def _assessments(trace_id: str) -> str:
    if located := LOCATED.fullmatch(trace_id):
        return f"/api/4.0/mlflow/traces/{located[1]}/{located[2]}/assessments"
    return f"/api/3.0/mlflow/traces/{trace_id}/assessments"


def _location(name: str) -> dict[str, object]:
    parts = dict(
        zip(["catalog_name", "schema_name", "table_prefix"], name.split("."), strict=False)
    )
    kind = "uc_table_prefix" if "table_prefix" in parts else "uc_schema"
    return {"trace_location": {"type": kind.upper(), kind: parts}}
