"""A receiver that keeps scores as Langfuse's API reference and source say."""

import math
import re
import threading
import time

from tests.support.receiver import Receiver

# For a stand-in whose queue takes no time.
PROMPT = {"removal_delay": "0"}


class Langfuse(Receiver):
    def __init__(self):
        super().__init__()
        self.queue_seconds = 0
        """The real one takes 5, and 15 around midnight UTC."""
        self.deletes_left = math.inf
        self.retry_after = 86400
        self._held, self._queued, self._lock = {}, [], threading.RLock()
        self.behave = self.keep

    def keep(self, request):
        if request.command == "DELETE":
            with self._lock:
                self.deletes_left -= 1
                if self.deletes_left < 0:
                    return request.answer(429, Retry_After=self.retry_after)
        if request.command == "POST":
            environment = request.received.json.get("environment", "default")
            if not re.fullmatch("(?!langfuse)[a-z0-9_-]{1,40}", environment):
                return request.answer(400)
        self.store(request)
        return request.answer(202 if request.command == "DELETE" else 200, b"{}")

    def store(self, request):
        with self._lock:
            if request.command == "POST":
                self._queued.append((time.monotonic() + self.queue_seconds, request.received.json))
            for key in list(self.held) if request.command == "DELETE" else []:
                if request.path == f"/hook/api/public/scores/{key[0]}":
                    del self._held[key]

    @property
    def held(self):
        with self._lock:
            while self._queued and self._queued[0][0] <= time.monotonic():
                _, score = self._queued.pop(0)
                key = score["id"], score["name"], score["timestamp"][:10]
                # A score stays in the environment in which it first arrived.
                environment = self._held.get(key, score).get("environment", "default")
                self._held[key] = score | {"environment": environment}
            return self._held

    @property
    def deletes(self):
        return [request for request in self.requests if "/scores/" in request.path]

    def trace(self, trace):
        """It takes scores for any trace."""

    def scores(self, trace, environment="default"):
        """Those that show beside a trace of this environment, once the queue is empty."""
        time.sleep(max([0, *(at - time.monotonic() for at, _ in list(self._queued))]))
        return [
            (score["metadata"].get("user_id"), score["value"] == 1, score["comment"])
            for score in list(self.held.values())
            if (score["traceId"], score["environment"]) == (trace, environment)
        ]
