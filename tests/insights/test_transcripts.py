import io
import json
import re

import pytest
from django.core.management import call_command

from tests.insights.test_exports import download, records
from tests.support import untidy
from tests.support.api import ok
from tests.support.written import ARGUMENTS, EXCHANGES, RECORD, TOOLS, call, register

PHOTO = {"type": "input_image", "image_url": "https://example.com/a.png"}
TURNS = {
    **{role[0]: {"role": role, "content": role[0]} for role in ("system", "user", "assistant")},
    "c": {"role": "assistant", "tool_calls": [call()]},
    "b": {"role": "assistant", "tool_calls": [call(arguments="{")]},
    "r": {"role": "tool", "tool_call_id": "c1", "content": "r"},
    "p": {"role": "user", "content": [PHOTO]},
    "e": {"role": "user", "content": ""},
}


def summary(api, format, filters=""):
    return api.service.read(f"/export/summary?format={format}&{filters}")


def outline(turns):
    return " ".join(
        turn["content"].replace("\n\n", "+") + "c" * len(turn.get("tool_calls", ()))
        for turn in turns
    )


@pytest.mark.parametrize(
    ("stored", "outcome"),
    [
        ("ssuuaaua", "s+s u+u a+a u a"),
        ("uasua", "s u a u a"),
        ("saua", "s u a"),
        ("uacra", "u ac r a"),
        ("uccrra", "u cc r r a"),
        ("ucua", "u+u a"),
        ("uc", "u c"),
        ("uapa", {"attachment": 1}),
        ("uaea", {"no_text": 1}),
        ("ura", {"result_without_call": 1}),
        ("uca", {"call_without_result": 1}),
        ("ubra", {"invalid_arguments": 1}),
        ("uaa", {"out_of_turn": 1}),
        ("ucrua", {"out_of_turn": 1}),
        ("sa", {"no_question": 1}),
        ("au", {"not_an_answer": 1}),
    ],
)
def test_a_chat_is_made_valid_or_left_out_and_counted(api, alice, stored, outcome):
    ok(alice.react(register(api, [TURNS[letter] for letter in stored])[-1], "like"))
    found = [
        outline(row["prompt"] + row["completion"]) for row in records(api, "format=chat-labels")
    ]
    if isinstance(outcome, str):
        assert (found, summary(api, "chat-labels")) == ([outcome], {"records": 1, "left_out": {}})
    else:
        assert (found, summary(api, "chat-labels")) == ([], {"records": 0, "left_out": outcome})


def test_untidy_chats_give_only_valid_records_and_every_answer_is_accounted_for(api):
    rated = untidy.talk(api, 40)
    labels, said = records(api, "format=chat-labels"), summary(api, "chat-labels")

    assert 20 < len(labels) == said["records"] == len(rated) - sum(said["left_out"].values())
    for row in labels:
        turns = row["prompt"] + row["completion"]
        shape = "".join("c" if "tool_calls" in turn else turn["role"][0] for turn in turns)
        assert re.fullmatch(r"s?(u(ct+)*a)*u(ct+)*[ac]", shape)
        asked = [each["id"] for turn in row["prompt"] for each in turn.get("tool_calls", ())]
        assert sorted(set(asked)) == sorted(t["tool_call_id"] for t in turns if t["role"] == "tool")
        assert (row["completion"][0]["content"] or None) in rated.values()
    assert b"SECRET" not in download(api, "format=chat-labels")
    pairs = summary(api, "chat-pairs")
    assert 2 * pairs["records"] + sum(pairs["left_out"].values()) == len(rated)


def test_answers_that_took_other_steps_differ_from_where_they_part(api, alice):
    tools, question, answer = EXCHANGES["ai sdk"]
    asked, good = register(api, [question, answer], tools, linked=True)
    session = alice.read(f"/messages/{asked}")["session_id"]
    ok(alice.react(api.message(session, content="Yes.", parent_message_id=asked), "dislike"))
    ok(alice.react(good, "like"))
    ok(api.service.put(f"/messages/{good}/review", {"correction": "Dry."}))

    assert [
        [outline(row[name]) for name in ("prompt", "chosen", "rejected")]
        for row in records(api, "format=chat-pairs")
    ] == [["Rain? c dry", "Dry.", "No."], ["Rain?", "c dry No.", "Yes."]]
    assert summary(api, "openai-pairs") == {"records": 1, "left_out": {"several_steps": 1}}
    [pair] = records(api, "format=openai-pairs")
    assert pair == {
        "input": {
            "messages": [
                RECORD["prompt"][0],
                {
                    "role": "assistant",
                    "content": "",
                    "tool_calls": [call(arguments='{"city":"Oslo"}')],
                },
                {"role": "tool", "tool_call_id": "c1", "content": "dry"},
            ],
            "tools": TOOLS,
        },
        "preferred_output": [{"role": "assistant", "content": "Dry."}],
        "non_preferred_output": RECORD["completion"],
    }


def test_a_test_is_made_of_each_disliked_or_corrected_answer(api, alice, bob):
    said, corrected, liked, _ = (register(api, [TURNS[c] for c in "ucra"])[-1] for _ in range(4))
    ok(alice.react(said, "dislike", comment="Too short", tags=["terse"]))
    ok(api.service.put(f"/messages/{said}/hidden"))
    ok(api.service.put(f"/messages/{corrected}/review", {"correction": "{{ Better }}"}))
    for user, vote in [(alice, "like"), (bob, "like"), (api.user("eve"), "dislike")]:
        ok(user.react(liked, vote))

    samples = records(api, "format=inspect")
    assert [(each["id"], each["target"]) for each in samples] == [
        (said, "Too short\nterse"),
        (corrected, "{{ Better }}"),
    ]
    assert samples[0]["input"][1]["tool_calls"] == [
        {"id": "c1", "function": "weather", "arguments": ARGUMENTS}
    ]
    tests = records(api, "format=promptfoo")
    assert outline(json.loads(tests[0]["vars"]["messages"])) == "u c r"
    assert tests[1]["assert"][0]["value"].endswith('{{ "{" }}{ Better }}')
    assert summary(api, "promptfoo") == {"records": 2, "left_out": {"liked": 1}}


def test_the_route_the_command_and_the_admin_say_the_same(api, staff, alice, tmp_path):
    for letters in ("ua", "pa", "pa"):
        answer = register(api, [TURNS[letter] for letter in letters])[-1]
        ok(alice.react(answer, "dislike"))
    assert summary(api, "labels") == {"records": 1, "left_out": {"attachment": 2}}
    assert summary(api, "csv") == {"records": 3, "left_out": {}}
    said = io.StringIO()
    call_command("export", format="labels", summary=True, stdout=said)
    assert json.loads(said.getvalue()) == summary(api, "labels")
    call_command("export", format="labels", output=tmp_path / "out", stderr=said)
    assert "Records: 1\nLeft out: 2 (attachment)" in said.getvalue()

    ok(api.service.put(f"/messages/{answer}/review", {"status": "resolved"}))
    inbox = staff.get("/admin/chat_insights/review/").text
    link = re.search(r'class="exports" href="(.*?)"', inbox)[1].replace("&amp;", "&")
    page = staff.get(link.replace("/csv/", "/labels/")).text
    assert all(each in page for each in ("1 record<", "an attachment", "They leave out 1 on"))
