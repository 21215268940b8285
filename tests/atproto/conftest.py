import re
from collections import Counter

import pytest

from tests.atproto.community import Community
from tests.atproto.network import Network
from tests.atproto.repos import tid
from tests.support.processes import Installation
from tests.support.waiting import eventually


class Scene(Community):
    def __init__(self, server, network):
        super().__init__(server.api)
        self.server, self.network = server, network
        self._refused_before = Counter()
        self._refused_before = self.refusals()

    def member(self, *arguments, role="member"):
        repo = self.network.account(*arguments)
        self.admit(repo.did, role)
        return repo

    def write(self, repo, record, path=None, heard=True):
        path = path or f"{record['$type']}/{tid()}"
        body = repo.commit({path: record})
        if heard:
            self.network.send("#commit", **body)
        return path

    def react(self, repo, *arguments, path=None, heard=True, **changes):
        return self.write(repo, self.reaction(repo.did, *arguments, **changes), path, heard)

    def settle(self):
        """The stream is in order, so all is taken in once a further record is."""
        marker = Community(self.api)
        marker.admit((repo := self.network.account()).did)
        self.write(repo, marker.reaction(repo.did))
        marker.reaches("👍")
        chores = """
            SELECT FROM chat_atproto_accounts WHERE due_at IS NOT NULL AND failures = 0
            UNION SELECT FROM chat_atproto_proposals WHERE due_at IS NOT NULL
        """
        with self.server.connect() as db:
            eventually(lambda: db.execute(chores).rowcount == 0)

    def refusals(self):
        found = re.findall(
            r'refusals_total{reason="(\w+)"} (\d+)', self.service.get("/metrics").text
        )
        return Counter({reason: int(total) for reason, total in found}) - self._refused_before


@pytest.fixture(scope="module")
def network():
    with Network() as network:
        yield network


@pytest.fixture(scope="module")
def server(tmp_path_factory, network):
    env = network.env | {"CHAT_ENGINE_EMOJI_RATE": "5/hour", "CHAT_ENGINE_CORS_ORIGINS": "*"}
    with Installation(tmp_path_factory.mktemp("server"), **env) as server:
        server.serve().wait_until(lambda: network.cursors)
        yield server


@pytest.fixture
def scene(server, network):
    return Scene(server, network)
