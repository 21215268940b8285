import pytest
from django.db import connection, connections

from chat_engine.db import writes
from tests.mirror.host import Chat, Line, Person, registry
from tests.support.databases import other_connection


@pytest.fixture(scope="module", autouse=True)
def tables(django_db_setup, django_db_blocker):
    models = [model for model in registry.get_models() if not model._meta.proxy]
    with django_db_blocker.unblock(), connection.schema_editor() as editor:
        for model in models:
            editor.create_model(model)
    yield
    with django_db_blocker.unblock(), connection.schema_editor() as editor:
        for model in models:
            editor.delete_model(model)


@pytest.fixture
def other(api):
    """An alias that is not the engine's."""
    connections["other"] = connection.copy("other")
    yield "other"
    connections["other"].close()
    del connections["other"]


@pytest.fixture
def ada(api):
    return Person.objects.create()


@pytest.fixture
def ben(api):
    return Person.objects.create()


@pytest.fixture
def chat(ada):
    chat = Chat.objects.create(title="Geography")
    chat.people.add(ada)
    return chat


@pytest.fixture
def line(chat):
    return Line.objects.create(chat=chat, text="Paris.")


@pytest.fixture
def engine(api):
    return Engine(api)


@pytest.fixture
def locked(monkeypatch, line):
    """Another transaction holds the engine's sessions and messages."""
    monkeypatch.setattr(writes, "LOCK_SECONDS", 0.02)
    with other_connection() as holder:
        holder.execute("SELECT FROM chat_sessions, messages FOR UPDATE")
        yield


class Engine:
    """What the API says of a host's row, or of an id."""

    def __init__(self, api):
        self.api = api

    def message(self, row):
        return self.api.service.get(f"/messages/{getattr(row, 'pk', row)}").json()

    def session(self, row):
        return self.api.service.get(f"/sessions/{getattr(row, 'pk', row)}").json()

    def has_members(self, row, *people):
        return set(self.session(row)["members"]) == {str(person.pk) for person in people}

    def shows(self, line, person):
        return self.api.user(str(person.pk)).get(f"/messages/{line.pk}").status_code == 200
