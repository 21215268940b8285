"""`POST /turns` keeps a chat's order, whichever way each of its turns is stored."""

import pytest

from chat_engine.conversations.services import fresh
from tests.support.api import ok

pytestmark = pytest.mark.django_db(transaction=True)


def turn(*ids, **fields):
    messages = [{"message_id": each, "role": "user", "content": each} for each in ids]
    return {"session_id": "chat", "messages": messages, **fields}


def record(api, *turns):
    results = ok(api.service.post("/turns", {"turns": turns}))["results"]
    assert [each["status"] for each in results] == [200] * len(turns)


def listed(api):
    return "".join(each["content"] for each in api.service.all("/sessions/chat/messages"))


def test_a_request_that_had_timed_out_runs_beside_its_repeat(api, monkeypatch):
    def overtaken(group):
        monkeypatch.undo()
        record(api, turn("b", after="a"))
        return fresh.turns.at_once(group)

    record(api, turn("a"))
    monkeypatch.setattr(fresh.turns, "at_once", overtaken)
    record(api, turn("c", after="b"), turn("d", after="c"))
    assert listed(api) == "abcd"


def test_a_new_turn_does_not_overtake_one_that_is_partly_stored(api):
    record(api, turn("a"))
    record(api, turn("a", "b"), turn("c", after="a"))
    assert listed(api) == "abc"
