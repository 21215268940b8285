import os
from unittest import mock

import pytest
from django.conf import settings as django_settings
from django.db import connection
from django.test import Client, TransactionTestCase
from hypothesis import settings as hypothesis_settings
from playwright.sync_api import sync_playwright

from chat_engine.api.keys import create_key
from chat_engine.server import environment
from chat_engine.server.postgres import Postgres

pytest.register_assert_rewrite("tests.support", "tests.model")

from tests.support.api import Api  # noqa: E402
from tests.support.browsing import CHROMIUM_OPTIONS  # noqa: E402
from tests.support.databases import empty_tables  # noqa: E402
from tests.support.processes import Installation, program  # noqa: E402
from tests.support.receiver import Receiver  # noqa: E402

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")

LONGEST = ("/faults/", "/server/", "test_mix", "/releases/", "/widget/")


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """Starts the PostgreSQL of the tests that run in this process."""
    folder = environment.data_dir() / "postgres"
    with Postgres(folder, environment.socket_dir(), ["--fsync=off"]).shared():
        yield


@pytest.fixture(scope="session")
def django_db_keepdb():
    """It goes with its folder. A DROP would wait for the engine's own database threads."""
    return True


@pytest.fixture(scope="session", autouse=True)
def empty_tables_quickly():
    with mock.patch.object(TransactionTestCase, "_fixture_teardown", lambda case: empty_tables()):
        yield


_shared_client = Client()


def in_process(method, path, data, headers):
    # A client for each request, since threads call this; one handler, since it is slow to load.
    client = Client(headers=headers)
    client.handler = _shared_client.handler
    return client.generic(method, path, data, headers["Content-Type"])


@pytest.fixture
def api(transactional_db):
    """The API in this process, with real commits."""
    return Api(in_process, create_key(name="tests")[1], django_settings.CHAT_ENGINE_JWT_SECRET)


@pytest.fixture
def alice(api):
    return api.user("alice")


@pytest.fixture
def bob(api):
    return api.user("bob")


@pytest.fixture
def outsider(api):
    return api.user("outsider")


@pytest.fixture
def session(api):
    return api.session(members=["alice", "bob"])


@pytest.fixture
def message(api, session):
    return api.message(session)


@pytest.fixture
def sql(transactional_db):
    def run(statement, *params):
        with connection.cursor() as cursor:
            cursor.execute(statement, params or None)
            return cursor.fetchall() if cursor.description else None

    return run


@pytest.fixture
def staff(api, admin_client):
    """A superuser's browser-less admin session."""
    return admin_client


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture
def installation(tmp_path):
    """A data folder on which nothing runs yet."""
    with Installation(tmp_path) as installation:
        yield installation


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """A running `serve` that a module's tests share."""
    with Installation(tmp_path_factory.mktemp("server")) as installation:
        installation.serve()
        yield installation


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_OPTIONS)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """The same, with --demo."""
    with Installation(tmp_path_factory.mktemp("demo")) as installation:
        installation.serve("--demo").wait_for("curl ")
        yield installation


def pytest_collection_modifyitems(items):
    """The files that take longest go first, so that no test process is left with one at the end."""
    items.sort(key=lambda item: not any(name in item.nodeid for name in LONGEST))
