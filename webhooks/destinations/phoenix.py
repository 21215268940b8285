"""A vote is an annotation of its trace in Arize Phoenix."""

from urllib.parse import quote, urlencode

from webhooks.delivery.destination import ADVICE, Option
from webhooks.delivery.scores import Score
from webhooks.delivery.tracing import NO_TRACE, Tracing, hex_trace
from webhooks.models import SentScore

NO_PROJECT = ADVICE | {404: "Check the address and the project."}


class Kind(Tracing):
    label = "Phoenix"
    read_trace = staticmethod(hex_trace)
    takes = {**Tracing.takes, "project": Option("Project", "The one with the traces.", "default")}

    def put(self, score: Score) -> None:
        result = {"label": "like" if score.liked else "dislike", "score": int(score.liked)}
        annotation = {
            "trace_id": score.trace_id,
            "name": score.name,
            "identifier": str(score.id),
            "annotator_kind": "HUMAN",
            "result": result | {"explanation": score.comment},
            "metadata": score.metadata,
        }
        self.call("POST", "/v1/trace_annotations?sync=true", {"data": [annotation]}, NO_TRACE)

    def remove(self, sent: SentScore) -> None:
        # This deletes all that match, so it must never lose the identifier.
        query = urlencode({"name": sent.name, "identifier": sent.score_id, "delete_all": "true"})
        self.call("DELETE", f"{self._project}/trace_annotations?{query}", advice=NO_PROJECT)

    def check(self) -> None:
        self.call("GET", self._project, advice=NO_PROJECT)

    @property
    def _project(self) -> str:
        return f"/v1/projects/{quote(self.options['project'], safe='')}"
