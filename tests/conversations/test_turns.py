"""Registering a turn as a chat app has it."""

import json

import pytest

from chat_engine import errors
from reactions import api as reactions
from tests.support.api import bad_fields, ok, refused

SESSION = {"session_id": "chat-1", "members": [42], "title": "Cut \ud83d"}
QUESTION = {"message_id": 1, "session_id": "chat-1", "role": "user", "author_id": 42}
ANSWER = {"message_id": "chatcmpl-9x", "session_id": "chat-1", "role": "assistant"}


def turn(api, *messages, sessions=(SESSION,)):
    return api.service.post("/messages", {"sessions": sessions, "messages": messages})


def test_one_call_registers_a_turn_and_may_be_repeated(api):
    first, again = (turn(api, QUESTION, ANSWER | {"parent_message_id": 1}) for _ in range(2))
    assert (first.status_code, again.status_code) == (201, 200)
    assert first.json() == {
        "results": [
            {"message_id": "1", "created": True},
            {"message_id": "chatcmpl-9x", "created": True},
        ],
        "sessions": [{"session_id": "chat-1", "created": True}],
    }
    listed = api.user("42").all("/sessions/chat-1/messages")
    assert [(row["author_id"], row["parent_message_id"]) for row in listed] == [
        ("42", None),
        (None, "1"),
    ]


@pytest.mark.parametrize(
    ("content", "stored"),
    [
        ([{"type": "text", "text": "Hi"}], "Hi"),
        (
            [
                {"type": "reasoning", "text": "Hm"},
                {"type": "text", "text": "One", "state": "done"},
                {"type": "image_url", "image_url": {"url": "data:"}},
                {"type": "output_text", "text": "Two"},
            ],
            "One\n\nTwo",
        ),
        ([{"type": "tool-call"}], ""),
        (None, ""),
        ("a\0b\ud83d", "a\ufffdb\ufffd"),
        ([{"id": "a", "text": "\0"}], [{"id": "a", "text": "\ufffd"}]),
    ],
    ids=range(6),
)
def test_content_is_taken_as_models_give_it(api, content, stored):
    for _ in range(2):
        ok(turn(api, ANSWER | {"role": "tool", "content": content, "metadata": {"\0": ["\udc00"]}}))
    message = api.service.read("/messages/chatcmpl-9x")
    assert (message["content"], message["metadata"]) == (stored, {"\ufffd": ["\ufffd"]})


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ({"message_id": "a\0"}, "message_id"),
        ({"message_id": 1.5}, "message_id"),
        ({"session_id": True}, "session_id"),
        ({"author_id": "\ud800"}, "author_id"),
        ({"content": [{"type": "text"}]}, "content[0]"),
        ({"content": [{"type": "text", "text": ""}, "b"]}, "content[1]"),
        ({"metadata": {"cost": float("nan")}}, "metadata"),
        ({"private_metadata": json.loads('{"a":' * 40 + "1" + "}" * 40)}, "private_metadata"),
        ({"created_at": 1700000000}, "created_at"),
    ],
    ids=range(9),
)
def test_a_bad_item_is_named_and_nothing_is_stored(api, bad, field):
    assert bad_fields(turn(api, QUESTION, ANSWER | bad)) == [f"messages[1].{field}"]
    refused(api.service.get("/sessions/chat-1"), 404)


def test_every_other_refusal_names_its_item_too(api):
    lost = {"session_id": "b", "space_id": "nowhere"}
    for response, status, start in [
        (
            turn(api, QUESTION, ANSWER | {"session_id": "other"}),
            404,
            "messages[1]: No such session",
        ),
        (turn(api, ANSWER, ANSWER | {"content": "x"}), 409, "messages[1]: Message chatcmpl-9x"),
        (turn(api, sessions=[SESSION, lost]), 404, "sessions[1]: No such space"),
    ]:
        assert refused(response, status).startswith(start)
    refused(api.service.get("/sessions/chat-1"), 404)


def test_a_message_may_start_hidden_and_keeps_its_date(api):
    when = {"created_at": "2020-02-02T00:00:00.000000Z"}
    prompt = ANSWER | when | {"role": "system", "hidden": True}
    ok(turn(api, prompt, sessions=[SESSION | when]))
    refused(api.user("42").get("/messages/chatcmpl-9x"), 404)
    for path in ("/messages/chatcmpl-9x", "/sessions/chat-1"):
        assert api.service.read(path).items() >= when.items()
    refused(turn(api, prompt | {"created_at": "2021-01-01"}), 409)
    refused(turn(api, prompt | {"hidden": False}), 409)

    ok(api.service.delete("/messages/chatcmpl-9x/hidden"))
    ok(turn(api, prompt))
    ok(api.user("42").get("/messages/chatcmpl-9x"))


def test_private_metadata_counts_for_services_and_is_kept_from_users(api, staff):
    private = {"private_metadata": {"arm": "b"}}
    ok(turn(api, ANSWER | private, sessions=[SESSION | private]))
    ok(api.user("42").react("chatcmpl-9x", "like"))
    for path in ("/messages/chatcmpl-9x", "/sessions/chat-1"):
        assert api.service.read(path).items() >= private.items()
        assert "private_metadata" not in api.acting_as("42").read(path)
    for source in ("", "&session_id=chat-1"):
        assert [row["key"] for row in api.service.all(f"/stats?group_by=metadata.arm{source}")] == [
            "b"
        ]
    assert json.loads(api.service.get("/export?format=jsonl").getvalue()).items() >= private.items()
    assert "By arm" in staff.get("/admin/").text


def test_the_python_api_has_turns_edits_and_merges(api):
    assert reactions.register_messages([QUESTION, ANSWER], sessions=[SESSION]) == [True, True]
    assert not reactions.register_message(1, session_id="chat-1", role="user", author_id=42)
    reactions.edit_message(
        "chatcmpl-9x", content=[{"type": "text", "text": "Hi"}], metadata={"ms": 7}
    )
    reactions.react("chatcmpl-9x", user_id=42, reaction_type="like")
    reactions.merge_users(42, "ann")
    assert api.user("ann").read("/messages/chatcmpl-9x")["content"] == "Hi"
    assert reactions.get_counts(["chatcmpl-9x"], user_id="ann")["chatcmpl-9x"].my_reaction == "like"
    with pytest.raises(errors.InvalidRequest, match=r"messages\[0\].role"):
        reactions.register_messages([ANSWER | {"role": "robot"}])
