import pytest

from tests.support.api import new_id, ok
from tests.support.scores import Story
from tests.support.waiting import eventually
from tests.webhooks.langfuse import PROMPT, Langfuse


class Hook:
    def __init__(self, service, body):
        self.service = service
        self.path = f"/webhooks/{new_id()}"
        self.secret = ok(service.put(self.path, body))["secret"]

    def read(self):
        return self.service.read(self.path)

    def change(self, **body):
        ok(self.service.put(self.path, body))

    def post(self, action, body=None):
        return ok(self.service.post(f"{self.path}/{action}", body))

    def attempts(self, count):
        """Oldest first, once there are this many."""
        path = f"{self.path}/attempts?limit=1000"
        eventually(lambda: len(self.service.all(path)) >= count)
        return self.service.all(path)[::-1]

    def settle(self):
        eventually(lambda: self.read()["lag"]["events"] == 0)


@pytest.fixture
def register(server):
    """Registers endpoints on the shared server, for the length of one test."""
    hooks = []

    def register(receiver, **body):
        hooks.append(Hook(server.api.service, {"url": receiver.url, **body}))
        return hooks[-1]

    yield register
    for hook in hooks:
        server.api.service.delete(hook.path)


@pytest.fixture
def like(server):
    """Likes one public message as the given users."""
    message = server.api.message()

    def like(*users, kind="like", **more):
        for user in users:
            ok(server.api.user(user).react(message, kind, **more))

    like.message = message
    return like


@pytest.fixture
def tool():
    with Langfuse() as tool:
        yield tool


@pytest.fixture
def story(server, tool):
    return Story(server.api, tool)


@pytest.fixture
def hook(register, tool):
    return register(tool, kind="langfuse", options=PROMPT)
