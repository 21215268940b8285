"""Two web and two worker processes on an external database and broker, under steady reactions."""

import random
import threading
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

import requests

from tests.support.api import Api, ok
from tests.support.databases import external_postgres
from tests.support.processes import JWT_SECRET, Installation, Process, free_port, over_http
from tests.support.receiver import Handler, Receiver
from tests.support.waiting import eventually

VOTERS = 6
MAX_REQUESTS = 5000


class Voter(threading.Thread):
    """Repeats each reaction until it is acknowledged, so its last answer is what must be stored."""

    def __init__(self, cluster, user_id):
        super().__init__(daemon=True)
        self.cluster, self.user_id = cluster, user_id
        self.acknowledged = {}
        self.changes = 0
        self.statuses = Counter()
        self.done = threading.Event()

    def run(self):
        dice = random.Random(self.user_id)
        vote = None
        for _ in range(MAX_REQUESTS):
            if vote is None and self.done.is_set():
                return
            vote = vote or (
                dice.choice(self.cluster.messages),
                dice.choice(["like", "dislike", "none"]),
            )
            try:
                status = dice.choice(self.cluster.apis).user(self.user_id).react(*vote).status_code
            except requests.RequestException:
                status = "no answer"
            self.statuses[status] += 1
            if status == 200:
                self.changes += self.acknowledged.get(vote[0], "none") != vote[1]
                self.acknowledged[vote[0]], vote = vote[1], None
            threading.Event().wait(0.06)


class Cluster(ExitStack):
    def __init__(self, folder, broker):
        super().__init__()
        self.broker = self.enter_context(broker)
        self.receiver = self.enter_context(Receiver())
        self.postgres = self.enter_context(external_postgres(folder))
        self.installation = self.enter_context(
            Installation(
                folder,
                DATABASE_URL=self.postgres.url,
                CELERY_BROKER_URL=broker.url,
                CHAT_ENGINE_REACTION_RATE="off",
                CHAT_ENGINE_LOG_LEVEL="warning",
            )
        )
        self.ports = [free_port(), free_port()]
        # Started together on an empty database, so they also race to migrate it.
        self.webs = [self.start_web(port) for port in self.ports]
        for web in self.webs:
            web.wait_for("Ready on")
        self.workers = [self.start_worker(), self.start_worker()]
        key = self.installation.output_of("create-key", "faults")
        self.apis = [Api(over_http(f"http://127.0.0.1:{p}"), key, JWT_SECRET) for p in self.ports]
        self.service = self.apis[0].service
        ok(self.service.put("/webhooks/analytics", {"url": self.receiver.url}))

    def start_web(self, port):
        return self.installation.start(
            "serve", "--only", "web", "--workers", "1", "--port", str(port)
        )

    def start_worker(self):
        celery = Path(self.installation.command).with_name("celery")
        worker = Process([celery, "-A", "chat_engine", "worker"], env=self.installation.env)
        self.installation.processes.append(worker)
        return worker

    @contextmanager
    def under_load(self):
        self.messages = [self.apis[0].message() for _ in range(4)]
        self.voters = [Voter(self, f"voter-{number}") for number in range(VOTERS)]
        self.receiver.requests.clear()
        self.receiver.accepted.clear()
        for voter in self.voters:
            voter.start()
        try:
            self.receiver.wait_for(20)
            yield
            self.let_votes_pass()
        finally:
            self.receiver.behave = Handler.answer
            for voter in self.voters:
                voter.done.set()
            for voter in self.voters:
                voter.join()
        self.settle()

    @property
    def statuses(self):
        return sum((voter.statuses.copy() for voter in self.voters), Counter())

    def let_votes_pass(self, count=40):
        before = self.statuses[200]
        eventually(lambda: self.statuses[200] >= before + count)

    def settle(self):
        eventually(lambda: self.service.read("/webhooks/analytics")["lag"]["events"] == 0, 90)

    def table(self):
        with self.installation.connect() as db:
            rows = db.execute(
                "SELECT message_id::text, user_id, reaction_type FROM message_reactions "
                "WHERE message_id = ANY (%s::uuid[])",
                [self.messages],
            )
            return {(message, user): kind for message, user, kind in rows}

    def logged(self):
        events = self.service.all("/events?limit=1000")
        return [event for event in events if event["payload"]["message_id"] in self.messages]

    def received(self):
        return [event for request in self.receiver.accepted for event in request.events]

    def check(self, *, duplicates=False):
        """Acknowledgements, the log and the receiver all equal the table."""
        table, logged, received = self.table(), self.logged(), self.received()
        acknowledged = {
            (message, voter.user_id): kind
            for voter in self.voters
            for message, kind in voter.acknowledged.items()
            if kind != "none"
        }
        assert acknowledged == table
        assert len(logged) == sum(voter.changes for voter in self.voters)
        assert fold(logged) == table
        assert {event["id"]: event for event in received} == {e["id"]: e for e in logged}
        if duplicates:
            received.sort(key=lambda event: event["payload"]["timestamp"])
        else:
            assert len(received) == len(logged)
        assert fold(received) == table
        for message in self.messages:
            kinds = [kind for key, kind in table.items() if key[0] == message]
            assert self.service.counts(message) == (kinds.count("like"), kinds.count("dislike"))


def fold(events):
    payloads = [event["payload"] for event in events]
    state = {(p["message_id"], p["user_id"]): p["reaction_type"] for p in payloads}
    return {key: kind for key, kind in state.items() if kind != "none"}
