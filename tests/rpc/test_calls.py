import base64
import os
import random
import re
import subprocess
import sys
from datetime import datetime
from functools import partial
from urllib.parse import urlencode

import grpc
import pytest
import requests
from google.protobuf.descriptor_pool import DescriptorPool
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from reactions.rpc.calls import METHODS
from reactions.rpc.reactions_pb2 import AddReactionRequest
from reactions.rpc.reactions_pb2_grpc import ReactionsStub
from reactions.rpc.urls import SERVICE
from reactions.signed.envelope import version_of
from tests.rpc import clients
from tests.support.api import new_id, ok
from tests.support.packaging import ROOT
from tests.support.processes import free_port, listens
from tests.support.waiting import eventually

CONTENT = [{"id": "b1", "text": "Hello, world"}]
WAITING = "SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock'"


@pytest.fixture
def document(api):
    path = f"/{new_id()}"
    name = f"hm://z6Mk{path}"
    turn = {"sessions": [{"session_id": name, "visibility": "public"}]}
    turn["messages"] = [
        {"message_id": name, "session_id": name, "role": "user", "content": CONTENT}
    ]
    ok(api.service.post("/messages", turn))
    return name, {"account": "z6Mk", "path": path}


def asked(target):
    names = {"start": "fragment_start", "end": "fragment_end"}
    return {f"target_{names.get(name, name)}": value for name, value in target.items()}


@pytest.mark.parametrize("level", ["document", "comment", "block", "block_fragment"])
def test_the_four_calls_see_what_rest_sees(api, as_caller, document, level):
    name, place = document
    comment, block, span = (
        api.message(name, content=CONTENT),
        {"block_id": "b1"},
        {"start": 0, "end": 5},
    )
    target, rest = {
        "document": (place, {"session_id": name}),
        "comment": ({"comment_id": comment}, {"message_id": comment}),
        "block": (place | block, {"message_id": name} | block),
        "block_fragment": (place | block | span, {"message_id": name} | block | span),
    }[level]
    ann, bob = new_id(), f"é {new_id()}"
    call = as_caller(api.user(ann))
    first = call("AddReaction", emoji=":+1:", target_version=version_of(CONTENT), **asked(target))
    assert first == call("AddReaction", emoji="👍", signing_key_name=ann, **asked(target))
    assert first[f"{level}_target"] == {key: value for key, value in target.items() if value}
    assert (first["target_version"], first["visibility"]) == (version_of(CONTENT), "public")
    as_caller(api.service)("AddReaction", emoji="👍", signing_key_name=bob, **asked(target))
    ok(api.user(ann).add("🎉", **rest))

    page = call("ListReactions", page_size=2, **asked(target))
    last = call("ListReactions", page_token=page["next_page_token"], **asked(target))
    assert "next_page_token" not in last
    assert [
        (each["id"], each["author"], each["emoji"], datetime.fromisoformat(each["create_time"]))
        for each in page["reactions"] + last["reactions"]
    ] == [
        (each["id"], each["user_id"], each["emoji"], datetime.fromisoformat(each["created_at"]))
        for each in api.service.all(f"/emoji-reactions?{urlencode(rest)}")
    ]
    assert page["emoji_counts"] == {"👍": 2, "🎉": 1}

    assert call("RemoveReaction", id=first["id"]) == {}
    counts = {"emoji_counts": api.service.emoji_counts(**rest), "total_reactions": 2}
    assert call("GetReactionAggregates", **asked(target)) == counts


def test_a_signed_space_gives_the_records_cid(api, as_caller):
    space = api.space(signed=True)
    session = api.session(space_id=space, visibility="public")
    added = as_caller(api.user(new_id()))("AddReaction", emoji="👍", target_path=session)
    assert [added["version"]] == [r["cid"] for r in api.service.all(f"/spaces/{space}/records")]


def test_each_problem_has_its_status_and_our_code(api, as_caller, message):
    call, good = as_caller(api.user("bob")), {"target_comment_id": message, "emoji": "👍"}
    invalid = ("INVALID_ARGUMENT", "INVALID_REQUEST")
    for change, expected in [
        ({"emoji": "no"}, invalid),
        ({"capability": "any"}, invalid),
        ({"target_comment_id": ""}, invalid),
        ({"target_block_id": "main", "target_fragment_start": 0}, invalid),
        ({"target_comment_id": "unknown"}, ("NOT_FOUND", "MESSAGE_NOT_FOUND")),
        ({"signing_key_name": "alice"}, ("PERMISSION_DENIED", "FORBIDDEN")),
        ({"target_version": "old"}, ("FAILED_PRECONDITION", "CONFLICT")),
    ]:
        assert call.refusal("AddReaction", **good | change) == expected
    assert call.refusal("AddReaction", emoji="x" * 70_000)[0] == "RESOURCE_EXHAUSTED"
    assert call.refusal("ListReactions", target_comment_id=message, page_token="x") == invalid
    assert as_caller(api.service).refusal("AddReaction", **good) == invalid
    assert as_caller(api.nobody).refusal("AddReaction", **good) == (
        "UNAUTHENTICATED",
        "AUTH_REQUIRED",
    )
    assert api.service.emoji_counts(message_id=message) == {}

    eager, public = as_caller(api.user(new_id())), api.message()
    outcomes = [
        eager.refusal("AddReaction", target_comment_id=public, emoji=chr(0x1F600 + n))
        for n in range(21)
    ]
    assert outcomes == [None] * 20 + [("RESOURCE_EXHAUSTED", "RATE_LIMIT_EXCEEDED")]


def test_a_deadline_ends_the_wait_and_stores_nothing(server, api, as_caller, message):
    with server.connect() as db, server.connect() as watching:
        with db.transaction():
            db.execute("LOCK chat_emoji_counts")
            for name, more in [("AddReaction", {"emoji": "👍"}), ("GetReactionAggregates", {})]:
                refusal = as_caller(api.user("bob")).refusal(
                    name, seconds=0.5, target_comment_id=message, **more
                )
                assert refusal[0] == "DEADLINE_EXCEEDED"
            eventually(lambda: watching.execute(WAITING).rowcount == 0)
        assert (
            watching.execute("SELECT FROM pg_stat_activity WHERE state ~ 'in transaction'").rowcount
            == 0
        )
    assert api.service.emoji_counts(message_id=message) == {}


def test_arbitrary_bytes_are_never_the_servers_fault(server, api, as_caller, document):
    dice, call, seen = random.Random(1), as_caller(api.service), set()
    fields = asked(document[1] | {"block_id": "b1", "start": 0, "end": 5})
    whole = (
        METHODS["AddReaction"].takes(emoji="👍", signing_key_name="a", **fields).SerializeToString()
    )
    for _ in range(150):
        at = dice.randrange(len(whole))
        changed = whole[:at] + dice.choice([b"\0", dice.randbytes(1)]) + whole[at + 1 :]
        name, data = dice.choice([*METHODS]), dice.choice([changed, changed, dice.randbytes(at)])
        unframed = bytes([dice.choice([0, 1, 128])]) + at.to_bytes(4) + data
        framings = [partial(call.send, name, data)]
        framings += [partial(clients.web, server, name, unframed, {}, None, framed=False)]
        for send in framings:
            try:
                send()
            except clients.Failed as failed:
                seen.add(failed.args[0])
    assert "INVALID_ARGUMENT" in seen
    assert not seen & {"INTERNAL", "UNKNOWN"}


def test_text_may_come_in_padded_chunks_and_must_be_base64(server, api, message):
    def client(encode):
        return clients.Client(partial(clients.text, encode=encode), server, api.user("bob"))

    def in_chunks(data):
        return b"".join(map(base64.encodebytes, [data[:1], data[1:3], data[3:6], data[6:]]))

    good = {"target_comment_id": message, "emoji": "👍"}
    assert client(in_chunks)("AddReaction", **good)["emoji"] == "👍"
    for encode in (bytes, lambda data: b"=", lambda data: b"", lambda data: b"!" + in_chunks(data)):
        refusal = client(encode).refusal("AddReaction", **good | {"emoji": "🎉"})
        assert refusal == ("INVALID_ARGUMENT", "INVALID_REQUEST")
    assert api.service.emoji_counts(message_id=message) == {"👍": 1}


@pytest.mark.parametrize("sent", [None, "text/plain", "application/grpc-web-text+thrift"])
def test_another_content_type_is_told_what_to_send(server, sent):
    url = f"{server.url}/{SERVICE}/AddReaction"
    answer = requests.post(url, b"x", headers={"Content-Type": sent})
    assert answer.status_code == 415
    assert answer.headers["Accept-Post"] in answer.json()["detail"]
    for offered in answer.headers["Accept-Post"].split(", "):
        assert requests.post(url, b"x", headers={"Content-Type": offered}).status_code in (200, 400)


def test_a_browser_may_send_both_protocols_headers(server):
    wanted = {"connect-protocol-version", "connect-timeout-ms", "grpc-timeout", "x-grpc-web"}
    asking = {"Origin": "https://app.example", "Access-Control-Request-Method": "POST"}
    answer = requests.options(f"{server.url}/{SERVICE}/AddReaction", headers=asking)
    assert wanted < set(answer.headers["Access-Control-Allow-Headers"].split(", "))
    assert "grpc-status" in answer.headers["Access-Control-Expose-Headers"]


def test_the_listener_describes_itself_and_stops_gracefully(installation):
    server = installation
    server.grpc_port = free_port()
    serve = server.serve("--only", "web", "--workers", "1", "--grpc-port", str(server.grpc_port))
    api, message = server.api, server.api.message()
    listening = {
        c.laddr.ip
        for p in serve.without_postgres()
        for c in p.net_connections()
        if c.status == "LISTEN"
    }
    assert listening <= {"127.0.0.1", "::ffff:127.0.0.1"}
    with grpc.insecure_channel(f"127.0.0.1:{server.grpc_port}") as channel, server.connect() as db:
        checked = health_pb2_grpc.HealthStub(channel).Check(
            health_pb2.HealthCheckRequest(service=SERVICE)
        )
        assert checked.status == checked.SERVING
        service = DescriptorPool(ProtoReflectionDescriptorDatabase(channel)).FindServiceByName(
            SERVICE
        )
        assert [*service.methods_by_name] == [*METHODS]

        request = AddReactionRequest(target_comment_id=message, emoji="👍")
        with db.transaction():
            db.execute("SELECT chat_lock_user('bob')")
            credentials = [("authorization", f"Bearer {api.token('bob')}")]
            call = ReactionsStub(channel).AddReaction.future(request, metadata=credentials)
            eventually(lambda: db.execute("SELECT FROM pg_locks WHERE NOT granted").rowcount)
            serve.popen.terminate()
            eventually(lambda: not listens(server.grpc_port))
        assert call.result().author == "bob"
    assert serve.popen.wait(30) == 0


def test_the_manuals_python_call_runs(server, api):
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/grpc.md").read_text(), re.S)
    message = {"session_id": api.session(visibility="public"), "role": "user", "content": "Hi"}
    ok(api.service.put("/messages/msg-aB3xY9", message))
    code = code.replace("50051", str(server.grpc_port))
    env = os.environ | {"TOKEN": api.token("reader")}
    assert (
        subprocess.check_output([sys.executable, "-c", code], env=env, text=True) == "{'👍': 1}\n"
    )
