import asyncio
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest

from chat_engine_client import (
    BadWebhook,
    Client,
    EngineError,
    FakeClient,
    MessageFeedback,
    MessageReaction,
    verify_webhook,
)
from tests.support.api import new_id, ok
from tests.support.processes import JWT_SECRET
from tests.support.written import EXCHANGES, RECORD


@pytest.fixture
def api(server):
    return server.api


@pytest.fixture
def engine(server):
    return Client(server.url, server.api.key, jwt_secret=JWT_SECRET)


def chat(*texts):
    return [{"role": ("user", "assistant")[n % 2], "content": text} for n, text in enumerate(texts)]


def stored(api, session, *names):
    found = api.service.all(f"/sessions/{session}/messages?limit=1000")
    return [tuple(each[name] for name in names) if names else each["content"] for each in found]


def test_a_chat_with_a_retry_and_a_vote(api, engine):
    session, history = new_id(), [{"role": "system", "content": "Be brief"}, *chat("2 + 2?", "5")]
    first = engine.record(session, history, user_id="ann", metadata={"model": "small"})
    history[-1]["content"] = "4"
    second = engine.record(session, history, user_id="ann", metadata={"model": "big"})
    engine.record(session, history + chat("Thanks", "Welcome"), user_id="bob")
    for answer, vote in ((first, "like"), (first, "dislike"), (second, "like")):
        engine.react(answer, "ann", vote, comment="Because")

    assert engine.flush(30)
    assert stored(api, session, "content", "hidden", "author_id", "metadata") == [
        ("Be brief", True, None, {}),
        ("2 + 2?", False, "ann", {}),
        ("5", False, None, {"model": "small"}),
        ("4", False, None, {"model": "big"}),
        ("Thanks", False, "bob", {}),
        ("Welcome", False, None, {}),
    ]
    assert api.bearer(engine.token("bob")).counts(first) == (0, 1)
    pair = api.service.get(f"/export?format=pairs&session_id={session}").json()
    assert pair == {"prompt": "2 + 2?", "chosen": "4", "rejected": "5"}


@pytest.mark.parametrize("name", EXCHANGES)
def test_it_takes_each_apis_messages(api, engine, name):
    session, (tools, *messages) = new_id(), EXCHANGES[name]
    messages = [
        each | {"id": f"{session}{n}"} if "id" in each else each for n, each in enumerate(messages)
    ]
    engine.react(engine.record(session, messages, user_id=7, tools=tools), 7, "like")
    assert engine.flush(30)
    assert api.service.get(f"/export?format=chat-labels&session_id={session}").json() == RECORD


def test_an_id_is_the_same_however_the_app_holds_the_message():
    @dataclass
    class Answer:
        role: str
        content: list
        refusal: None = None

    def id_of(*messages, session="s"):
        return FakeClient().record(session, messages)

    question, answer = chat("Hi", "Hello")
    # Stored ids depend on this.
    assert id_of(question, answer) == "msg-e15c9cdd8d32aae68866b9437e1a6a63"
    assert id_of(question, Answer("assistant", [{"type": "text", "text": "Hello"}])) == id_of(
        question, answer
    )
    photos = [
        {
            "role": "user",
            "content": [{"type": "input_image", "image_url": f"data:image/png;base64,{c * 3000}"}],
        }
        for c in "AB"
    ]
    others = [
        id_of(answer),
        id_of(question, answer, session="t"),
        *(id_of(p, answer) for p in photos),
    ]
    assert len({id_of(question, answer), *others}) == 5
    assert id_of(question, answer | {"id": "own"}) == "own"


def test_a_long_chat_sends_only_its_last_turn_unless_the_engine_lacks_the_rest(
    api, engine, receiver
):
    session, texts = new_id(), [f"Text {n}" for n in range(204)]
    receiver.behave = lambda request: request.answer(200, b'{"results": [{"status": 200}]}')
    (watched := Client(receiver.url, "key")).record(session, chat(*texts))
    assert watched.flush(30)
    assert len(receiver.requests[0].json["turns"][0]["messages"]) == 2

    for length in (202, 200, 204):
        other_process = Client(engine.url, api.key)
        other_process.record(session, chat(*texts[:length]), metadata={"length": length})
        assert other_process.flush(30)
    assert stored(api, session) == texts
    assert stored(api, session, "metadata")[199::2] == [({"length": n},) for n in (200, 202, 204)]


def test_a_streamed_answer_grows_and_a_repeat_undoes_nothing(api, engine):
    session, user, answer = new_id(), new_id(), new_id()

    def record(text, *more):
        history = [*chat("Hi"), {"role": "assistant", "id": answer, "content": text}, *more]
        engine.record(session, history, user_id=user)
        assert engine.flush(30)

    record(""), record("Hello"), record("")
    assert stored(api, session, "content", "edited_at") == [("Hi", None), ("Hello", None)]
    engine.erase_user(user)
    ok(api.service.delete(f"/messages/{answer}"))
    record("Hello")
    assert stored(api, session, "content", "author_id") == [("Hi", None)]
    assert api.service.read(f"/sessions/{session}")["members"] == []
    record("Hello", *chat("Back", "Welcome"))
    assert stored(api, session) == ["Hi", "Back", "Welcome"]


def test_a_refused_turn_or_vote_is_logged_and_loses_no_other(api, engine, caplog):
    good, bad = new_id(), new_id()
    engine.record(bad, [{"role": "pirate", "content": "Private words"}])
    engine.record(bad, chat("Hi"), metadata={"ratio": float("nan")})
    engine.record(bad, chat("x " * 17_000_000))
    engine.react("unknown", "ann", "like")
    engine.react(answer := engine.record(good, chat("Hi", "Hello"), user_id="ann"), "ann", "like")
    assert engine.flush(60)
    assert (api.service.counts(answer), engine.dropped) == ((1, 0), 4)
    assert "messages[0].role: Must be one of" in caplog.text
    assert "Private words" not in caplog.text


def test_it_works_from_threads_and_async_code(api, engine):
    sessions = [new_id() for _ in range(40)]

    async def talk(session):
        engine.react(
            answer := engine.record(session, chat("Hi", "Hello"), user_id="zoe"), "zoe", "like"
        )
        return answer

    with ThreadPoolExecutor(8) as threads:
        answers = list(threads.map(lambda session: asyncio.run(talk(session)), sessions))
    assert engine.flush(30)
    assert [api.service.counts(answer) for answer in answers] == [(1, 0)] * 40


FORKING = """
import multiprocessing, os, sys
from chat_engine_client import Client, outbox

outbox.EXIT_SECONDS = 30
engine = Client()
say = lambda text: engine.record(sys.argv[1], [{"role": "user", "content": text}])
say("parent")
(child := multiprocessing.get_context("fork").Process(target=say, args=["process"])).start()
child.join()
say("fork") if os.fork() == 0 else os.wait()
assert "django" not in sys.modules
"""


def test_each_process_sends_its_own_at_exit(api, server):
    env = {"CHAT_ENGINE_URL": server.url, "CHAT_ENGINE_KEY": api.key}
    subprocess.run([sys.executable, "-c", FORKING, session := new_id()], env=env, check=True)
    assert sorted(stored(api, session)) == ["fork", "parent", "process"]


def test_merging_and_erasing_come_after_what_is_queued_and_raise(api, engine):
    guest, account = f"{new_id()}/", new_id()
    engine.react(
        answer := engine.record(new_id(), chat("Hi", "Hello"), user_id=guest), guest, "like"
    )
    engine.merge_users(guest, account)
    assert api.user(account).read(f"/messages/{answer}/reactions")["my_reaction"] == "like"
    engine.merge_users(account, guest)
    engine.erase_user(guest)
    assert api.service.counts(answer) == (0, 0)
    with pytest.raises(EngineError, match="Must be another user") as refusal:
        engine.merge_users("ann", "ann")
    assert (refusal.value.status, refusal.value.code) == (400, "INVALID_REQUEST")


@pytest.mark.parametrize("batch_size", [1, 10])
def test_webhooks_become_typed_events(api, engine, receiver, batch_size):
    hook = {
        "url": receiver.url,
        "events": ["message.reaction", "message.feedback"],
        "batch_size": batch_size,
    }
    secret = ok(api.service.put(f"/webhooks/typed-{batch_size}", hook))["secret"]
    engine.react(message := api.message(), "ann", "dislike", tags=["terse"])
    receiver.wait_for(2)
    ok(api.service.delete(f"/webhooks/typed-{batch_size}"))

    vote, reason = (e for r in receiver.requests for e in verify_webhook(r.body, r.headers, secret))
    assert (type(vote), vote.message_id, vote.previous_reaction_type) == (
        MessageReaction,
        message,
        None,
    )
    assert (type(reason), reason.tags, reason.timestamp > vote.timestamp) == (
        MessageFeedback,
        ["terse"],
        True,
    )
    for body, headers in [
        (json.dumps(vote.payload | {"user_id": "eve"}), receiver.requests[0].headers),
        (b"\xff", {}),
    ]:
        with pytest.raises(BadWebhook):
            verify_webhook(body, headers, secret)


def test_the_fake_keeps_what_would_stand():
    fake = FakeClient()
    answer = fake.record("s", chat("Hi", "Hello"), user_id="guest", metadata={"model": "big"})
    fake.react(answer, "guest", "dislike", comment="Short")
    fake.merge_users("guest", "ann")
    assert fake.messages[answer].items() >= {"metadata": {"model": "big"}, "user_id": "ann"}.items()
    assert fake.votes[answer, "ann"]["comment"] == "Short"
    fake.erase_user("ann")
    assert (fake.votes, fake.flush()) == ({}, True)
