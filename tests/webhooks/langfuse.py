"""A receiver that keeps scores as Langfuse's API reference says."""

from tests.support.receiver import Receiver


class Langfuse(Receiver):
    def __init__(self):
        super().__init__()
        self.held = {}
        self.behave = self.keep

    def keep(self, request):
        self.store(request)
        request.answer(202 if request.command == "DELETE" else 200, b"{}")

    def store(self, request):
        if request.command == "POST":
            score = request.received.json
            self.held[score["id"], score["name"], score["timestamp"][:10]] = score
        for key in list(self.held) if request.command == "DELETE" else []:
            if request.path == f"/hook/api/public/scores/{key[0]}":
                del self.held[key]

    def trace(self, trace):
        """It takes scores for any trace."""

    def scores(self, trace):
        found = [score for score in list(self.held.values()) if score["traceId"] == trace]
        return [(s["metadata"].get("user_id"), s["value"] == 1, s["comment"]) for s in found]
