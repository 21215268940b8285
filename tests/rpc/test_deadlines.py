"""A deadline holds wherever a call may wait, and is nobody's but its caller's."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import requests

from chat_engine import budgets
from chat_engine.db import queries
from chat_engine.db.writes import write
from chat_engine.errors import TooSlow
from reactions.rpc import deadlines
from reactions.rpc.reactions_pb2 import AddReactionRequest
from reactions.rpc.urls import SERVICE
from tests.rpc import clients
from tests.support.waiting import eventually

# It holds a user up without a lock, for which a shared commit would not wait.
GATE = """
    CREATE TABLE held (user_id text);
    CREATE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        WHILE NEW.user_id IN (SELECT user_id FROM held) LOOP PERFORM pg_sleep(0.01); END LOOP;
        RETURN NEW;
    END $$;
    CREATE TRIGGER gate BEFORE INSERT ON chat_events FOR EACH ROW EXECUTE FUNCTION gate();
"""
AT_THE_GATE = "SELECT query_start FROM pg_stat_activity WHERE wait_event = 'PgSleep'"


class Scene:
    def __init__(self, server, db, threads):
        self.server, self.db, self.threads = server, db, threads
        self.message = server.api.message()

    @contextmanager
    def holding(self, user):
        self.db.execute("INSERT INTO held VALUES (%s)", [user])
        try:
            yield
        finally:
            self.db.execute("DELETE FROM held WHERE user_id = %s", [user])

    def add(self, user, seconds=None):
        """Over Connect, whose client waits for whatever the server has to say."""
        call = clients.Client(clients.connect, self.server, self.server.api.user(user))
        asked = {"target_comment_id": self.message, "emoji": "👍", "seconds": seconds}
        return self.threads.submit(call.refusal, "AddReaction", **asked)

    def at_the_gate(self):
        return self.db.execute(AT_THE_GATE).fetchall()

    def stored(self):
        found = self.server.api.service.all(f"/emoji-reactions?message_id={self.message}")
        return {each["user_id"] for each in found}


@pytest.fixture
def scene(server):
    with server.connect() as db, ThreadPoolExecutor(3) as threads:
        db.execute(GATE)
        yield Scene(server, db, threads)
        db.execute("DROP FUNCTION gate CASCADE; DROP TABLE held")


def test_a_deadline_ends_the_shared_statement(scene):
    call = clients.Client(clients.native, scene.server, scene.server.api.user("hasty"))
    with scene.holding("hasty"):
        refusal = call.refusal(
            "AddReaction", seconds=0.5, target_comment_id=scene.message, emoji="👍"
        )
        assert refusal[0] == "DEADLINE_EXCEEDED"
        time.sleep(0.3)
    eventually(lambda: not scene.at_the_gate())
    assert scene.stored() == set()


def test_a_deadline_ends_the_wait_for_the_commit_before(scene):
    with scene.holding("first"):
        first = scene.add("first")
        statement = eventually(scene.at_the_gate)
        assert scene.add("hasty", seconds=0.2).result()[0] == "DEADLINE_EXCEEDED"
        assert eventually(scene.at_the_gate) == statement
    assert first.result() is None
    assert scene.stored() == {"first"}


def test_a_deadline_fails_nobody_else_in_the_group(scene):
    with scene.holding("hasty"):
        with scene.holding("first"):
            others = [scene.add("first")]
            eventually(scene.at_the_gate)
            others.append(scene.add("patient"))
            time.sleep(0.1)
            hasty = scene.add("hasty", seconds=0.6)
            time.sleep(0.1)
        assert hasty.result(4)[0] == "DEADLINE_EXCEEDED"
    assert [other.result() for other in others] == [None, None]
    assert scene.stored() == {"first", "patient"}


def test_the_time_that_the_body_takes_counts(scene):
    def slowly():
        asked = AddReactionRequest(target_comment_id=scene.message, emoji="👍").SerializeToString()
        yield asked[:1]
        time.sleep(0.6)
        yield asked[1:]

    headers = {"Content-Type": "application/proto", "Connect-Timeout-Ms": "200"}
    headers |= scene.server.api.user("hasty").headers
    answer = requests.post(f"{scene.server.url}/{SERVICE}/AddReaction", slowly(), headers=headers)
    assert answer.json().get("code") == "deadline_exceeded"
    assert scene.stored() == set()


def test_a_deadline_ends_the_wait_for_a_seat(monkeypatch):
    monkeypatch.setattr(budgets, "PATIENCE", 60)
    monkeypatch.setattr(budgets, "MAX_WAIT", 60)
    share = budgets.Share("tests", seats=1)

    def ask():
        with budgets.serving("bob"), deadlines.within(0.01), share.seat():
            pass

    with ThreadPoolExecutor(1) as thread, budgets.serving("ann"), share.seat():
        assert isinstance(thread.submit(ask).exception(30), TooSlow)


def test_a_write_is_not_committed_after_its_deadline(sql):
    @write
    def dawdle():
        queries.execute("INSERT INTO chat_event_totals VALUES ('late', '', 1)")
        time.sleep(0.3)

    with pytest.raises(TooSlow), deadlines.within(0.3):
        dawdle()
    assert sql("SELECT * FROM chat_event_totals") == []


def test_a_statement_gets_the_shorter_of_a_long_deadline_and_its_own_limit(transactional_db):
    limit = "SELECT setting::int / 1000.0 FROM pg_settings WHERE name = 'statement_timeout'"
    with deadlines.within(600):
        assert 500 < queries.value(limit) < 601
        assert write(queries.value)(limit) == 30
    with deadlines.within(20):
        assert 0 < write(queries.value)(limit) < 21
