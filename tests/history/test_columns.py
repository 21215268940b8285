import json

import pytest

from reactions import api as python
from tests.history.test_import import lines, stored
from tests.insights.test_exports import download, records
from tests.support.api import ok
from tests.support.databases import empty_tables
from tests.support.written import EXCHANGES, RECORD

VOTE = {"message_id": "m", "user_id": "ann", "reaction_type": "like"}


def test_a_path_that_no_row_has_is_an_error_and_a_column_is_used_once(api, load):
    row = VOTE | {"content": {"body": "Too short"}}
    assert "No row has content.text" in load(lines(row), "--map=comment=content.text")
    load(lines(row), "--map=comment=content.body")
    load(lines(VOTE | {"message_id": "n", "content": "Rude"}), "--map=comment=content")
    assert stored(api, "comment", "content") == [("Too short", ""), ("Rude", "")]


def test_where_keeps_other_scores_from_flipping_a_vote(api, load):
    scores = {"user-feedback": 1, "thumbs": 1, "toxicity": -1, "length": 812}
    rows = lines(*(VOTE | {"name": name, "reaction_type": n} for name, n in scores.items()))
    assert "--where nam=x: No row has nam" in load(rows, "--where=nam=x")
    assert "2 did not match --where" in load(
        rows, "--where=name=user-feedback", "--where=name=thumbs"
    )
    assert stored(api, "reaction_type") == [("like",)]


@pytest.mark.parametrize("indent", [None, 2])
def test_wrapped_rows_with_questions_two_voters_columns_and_tinted_thumbs(api, load, indent):
    rows = [
        {"id": "a", "user": "ann", "vote": "👍🏽", "question": "2 + 2?", "content": "4"},
        {"id": "b", "user": None, "guest": 7, "vote": "👎️", "question": "2 + 2?", "content": "5"},
    ]
    maps = ["message_id=id", "user_id=user", "user_id=guest", "reaction_type=vote"]
    load(json.dumps({"data": rows, "meta": {}}, indent=indent), *(f"--map={m}" for m in maps))
    assert sorted(stored(api, "user_id", "reaction_type")) == [("7", "dislike"), ("ann", "like")]
    assert records(api, "format=pairs") == [{"prompt": "2 + 2?", "chosen": "4", "rejected": "5"}]


def test_two_columns_of_one_name_must_agree(api, load):
    head = "message_id,user_id,userId,reaction_type\n"
    assert "user_id and userId differ" in load(f"{head}a,ann,bob,like\n")
    load(f"{head}a,ann,,like\nb,,bob,like\n")
    assert sorted(stored(api, "user_id")) == [("ann",), ("bob",)]


def test_one_id_in_two_chats_is_refused_with_the_way_out(api, load):
    rows = [VOTE | {"message_id": 42, "session_id": chat} for chat in "aab"]
    said = load(lines(*rows))
    assert "Line 1 and line 3 have the message 42" in said
    assert "--ids-per-session" in said
    load(lines(*rows), "--ids-per-session")
    assert sorted(stored(api, "message_id")) == [("a:42",), ("b:42",)]
    load(lines(rows[0]))
    assert "1 were skipped: another session has that id" in load(lines(rows[2] | {"user_id": "b"}))


def test_a_later_file_fills_what_is_empty_and_nothing_that_was_wiped(api, load):
    rows = [VOTE | {"message_id": id, "q": "Hi", "text": f"Text {id}"} for id in "ab"]
    load(lines(*rows))
    for content in ("Private", ""):
        ok(api.service.edit("b", content=content))
    assert "1 messages without text" in load(lines(*rows), "--map=content=text", "--map=question=q")
    assert records(api, "format=labels") == [
        {"prompt": "Hi", "completion": "Text a", "label": True}
    ]


@pytest.mark.parametrize("name", EXCHANGES)
def test_a_row_takes_a_message_of_any_api(api, load, name):
    messages = EXCHANGES[name][1:]
    rows = [
        VOTE | {"message_id": n, "parent_message_id": n - 1, "content": message}
        for n, message in enumerate(messages)
    ]
    load(lines(*(row | {"reaction_type": "none"} for row in rows), rows[-1]))
    assert records(api, "format=chat-labels")[0] | {"tools": RECORD["tools"]} == RECORD


def test_parts_survive_an_export_and_an_import(api, load, alice):
    ok(alice.react(api.message(content=None, parts=EXCHANGES["ai sdk"][-1]["parts"]), "like"))
    exported = download(api, "format=jsonl")
    empty_tables()
    load(exported)
    assert b"tool_result" in exported == b"".join(python.export("jsonl"))
