import pytest

from tests.rpc import clients
from tests.support.processes import Installation, free_port


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    env = {"CHAT_ENGINE_EMOJI_RATE": "20/hour", "CHAT_ENGINE_CORS_ORIGINS": "*"}
    with Installation(tmp_path_factory.mktemp("server"), **env) as server:
        server.grpc_port = free_port()
        server.serve("--only", "web", "--workers", "1", "--grpc-port", str(server.grpc_port))
        yield server


@pytest.fixture
def api(server):
    return server.api


@pytest.fixture(params=[clients.native, clients.connect, clients.web, clients.text])
def as_caller(request, server):
    return lambda caller: clients.Client(request.param, server, caller)
