import json
from html import escape

import pytest

from tests.history.test_import import stored
from tests.insights.test_exports import records
from tests.support.api import ok
from tests.support.written import EXCHANGES, RECORD

MARKUP = (
    '<details type="reasoning" done="true" duration="2">\n<summary>Thought for 2 seconds</summary>'
    '\n> Hm\n</details>\n<details type="tool_calls" done="true" id="c1" name="weather" '
    f"""arguments="{escape(json.dumps('{"city": "Oslo"}'))}" result="&quot;dry&quot;" files="">"""
    "\n<summary>Tool Executed</summary>\n</details>\nNo."
)


def feedback(answer, chat="c", question=(), rating=1, **others):
    turns = {"q": {"role": "user", "content": "Rain?", **dict(question)}}
    turns |= {
        id: {"parentId": "q", "role": "assistant", **fields}
        for id, fields in {"a": answer, **others}.items()
    }
    return {
        "user_id": "u",
        "updated_at": 1706783460,
        "data": {"rating": rating},
        "meta": {"chat_id": chat, "message_id": "a"},
        "snapshot": {"chat": {"chat": {"history": {"messages": turns}}}},
    }


@pytest.mark.parametrize(
    "answer",
    [
        {"content": MARKUP},
        {"content": "", "output": EXCHANGES["responses"][2:]},
        {"content": MARKUP, "output": EXCHANGES["responses"][2:]},
    ],
    ids=["markup", "output", "both"],
)
def test_an_answer_comes_with_its_steps(api, load, answer):
    load(json.dumps([feedback(answer)]))
    assert records(api, "format=chat-labels")[0] | {"tools": RECORD["tools"]} == RECORD
    assert api.service.read("/messages/a")["parts"][0] == {"type": "reasoning", "text": "Hm"}


def test_a_questions_image_is_an_attachment(api, load):
    files = [{"type": "image", "url": "data:image/png;base64,AAAA"}]
    load(json.dumps([feedback({"content": "No."}, question={"files": files})]))
    assert api.service.read("/export/summary?format=labels")["left_out"] == {"attachment": 1}


def test_a_clones_messages_are_its_own_in_any_later_export(api, load):
    both = [feedback({"content": "No."}), feedback({"content": "Yes."}, "clone", rating=-1)]
    load(json.dumps(both))
    assert "Imported 0 votes from 2 rows, with 0 new" in load(json.dumps(both[::-1]))
    assert sorted(stored(api, "message_id", "parent_message_id", "content", "reaction_type")) == [
        ("a", "q", "No.", "like"),
        ("clone:a", "clone:q", "Yes.", "dislike"),
    ]


def test_the_answer_beside_the_rated_one_comes_too_with_the_model_behind_its_arena(api, load):
    other = {"content": "Yes.", "model": "arena-model", "selectedModelId": "small"}
    load(json.dumps([feedback({"content": "No."}, b=other)]))
    assert api.service.read("/messages/b")["metadata"] == {"model": "small"}
    ok(api.service.put("/sessions/c/members/ann"))
    ok(api.user("ann").react("b", "dislike"))
    assert records(api, "format=pairs") == [
        {"prompt": "Rain?", "chosen": "No.", "rejected": "Yes."}
    ]


def test_its_csv_is_refused_with_the_way_out(load):
    head = "id,user_id,chat_id,model_id,sibling_model_ids,rating,reason,comment"
    assert "Use its JSON export" in load(f"{head}\n1,u,c,m,,1,,")
