import json

import pytest

from tests.insights.test_exports import records
from tests.support.api import ok


@pytest.fixture
def say(api):
    session = api.session(visibility="public")

    def say(role, content, parent=None, vote=None, **more):
        message = api.message(session, role=role, content=content, parent_message_id=parent, **more)
        if vote:
            ok(api.user("ann").react(message, vote))
        return message

    return say


def prompts(api, format="chat-labels"):
    return [[turn["content"] for turn in row["prompt"]] for row in records(api, f"format={format}")]


def test_a_chat_example_holds_every_turn_of_its_own_branch(api, say):
    say("system", "Be brief", hidden=True)
    first = say("user", "Hi")
    say("assistant", "Another branch", first)
    second = say("user", "2 + 2?", say("assistant", "Hello", first))
    say("assistant", "4", second, "like")
    say("assistant", "5", second, "dislike")
    say("assistant", "Hey", say("user", "Hi, edited"), "like")

    assert prompts(api) == [["Be brief", "Hi", "Hello", "2 + 2?"]] * 2 + [
        ["Be brief", "Hi, edited"]
    ]
    [pair] = records(api, "format=chat-pairs")
    assert [turn["role"] for turn in pair["prompt"]] == ["system", "user", "assistant", "user"]
    assert (pair["chosen"], pair["rejected"]) == tuple(
        [{"role": "assistant", "content": n}] for n in "45"
    )


@pytest.mark.parametrize("linked", [True, False])
def test_the_prompt_is_the_users_question(api, say, linked):
    turn = None
    for role, content in [
        ("user", "Hi"),
        ("assistant", "Hello"),
        ("user", "Rain?"),
        ("assistant", "Let me check."),
        ("tool", "dry"),
    ]:
        turn = say(role, content, turn if linked else None)
    say("assistant", "No.", turn if linked else None, "like")
    assert records(api, "format=labels") == [
        {"prompt": "Rain?", "completion": "No.", "label": True}
    ]
    assert api.service.read("/export/summary?format=chat-labels") == {
        "records": 0,
        "left_out": {"result_without_call": 1},
    }


def test_hidden_answers_and_those_without_a_question_are_left_out(api, say):
    say("assistant", "Welcome", say("system", "Be brief"), "like")
    question = say("user", "Hi")
    for vote in ("like", "dislike"):
        ok(api.service.put(f"/messages/{say('assistant', vote, question, vote)}/hidden"))
    assert prompts(api) == prompts(api, "chat-pairs") == records(api, "format=pairs") == []
    assert "like" not in [row["completion"] for row in records(api, "format=labels")]


def test_parents_in_a_circle_end(api, say):
    say("user", "Hi", "b")
    body = {"session_id": api.service.read(f"/messages/{say('user', 'x')}")["session_id"]}
    for own, role, parent in [("a", "user", "b"), ("b", "assistant", "a")]:
        ok(
            api.service.put(
                f"/messages/{own}",
                body | {"role": role, "content": own, "parent_message_id": parent},
            )
        )
    ok(api.user("ann").react("b", "like"))
    assert prompts(api) == [["a"]]


def test_a_correction_makes_a_pair_until_the_answer_is_rewritten(api, say):
    answer = say("assistant", "5", say("user", "2 + 2?"), "dislike")
    ok(api.service.put(f"/messages/{answer}/review", {"correction": "4"}))
    assert records(api, "format=pairs") == [{"prompt": "2 + 2?", "chosen": "4", "rejected": "5"}]
    assert prompts(api, "chat-pairs&reaction_type=dislike") == [["2 + 2?"]]
    assert prompts(api, "chat-pairs&tag=other") == []
    ok(api.service.edit(answer, content="Four"))
    assert records(api, "format=pairs") == []


@pytest.mark.parametrize("filters", ["reaction_type=dislike&review=open", "has_comment=true"])
def test_filters_choose_the_answers_and_all_their_votes_judge_them(api, staff, say, filters):
    question = say("user", "Hi")
    good = say("assistant", "Good", question, "like")
    say("assistant", "Unread", say("user", "More"), "like")
    ok(api.user("bob").react(good, "like"))
    ok(api.user("critic").react(good, "dislike", comment="Meh"))

    assert records(api, f"format=labels&{filters}") == [
        {"prompt": "Hi", "completion": "Good", "label": True}
    ]
    path = f"/admin/chat_insights/dashboard/export/chat-labels/?{filters}"
    assert json.loads(staff.get(path).getvalue())["label"] is True


def test_a_pair_needs_one_chosen_vote_and_two_answers_that_pass(api, say):
    question = say("user", "Hi")
    say("assistant", "Good", question, "like", metadata={"model": "theirs"})
    say("assistant", "Bad", question, "dislike", metadata={"model": "ours"})
    unrated = say("assistant", "Typo", say("user", "More"), metadata={"model": "ours"})
    ok(api.service.put(f"/messages/{unrated}/review", {"correction": "Mended"}))

    def chosen(filters):
        return [row["chosen"] for row in records(api, f"format=pairs&{filters}")]

    assert chosen("reaction_type=dislike") == ["Good"]
    assert chosen("metadata.model=ours") == ["Mended"]


def test_a_vote_says_nothing_of_a_prompt_that_was_rewritten_since(api, say):
    first = say("user", "My name is Ann")
    say("assistant", "Hello")
    question = say("user", "2 + 2?")
    answer = say("assistant", "4", vote="like")
    ok(api.service.put(f"/messages/{answer}/review", {"correction": "Four"}))

    def counts():
        formats = ("labels", "pairs", "chat-labels", "chat-pairs")
        return [len(records(api, f"format={format}")) for format in formats]

    ok(api.service.edit(first, content="My name is Bob"))
    assert counts() == [1, 1, 0, 0]
    ok(api.service.edit(question, content="2 + 3?"))
    assert counts() == [0, 0, 0, 0]
    ok(api.user("bob").react(answer, "dislike"))
    assert [row["label"] for row in records(api, "format=chat-labels")] == [False]


@pytest.mark.parametrize("linked", [True, False])
def test_no_other_turn_stands_in_for_a_deleted_question(api, say, linked):
    turns = [None]
    for role in ("user", "assistant", "user", "tool"):
        turns.append(say(role, role, turns[-1] if linked else None))
    say("assistant", "Paris", turns[-1] if linked else None, "like")

    ok(api.service.delete(f"/messages/{turns[3]}"))

    assert records(api, "format=labels") == prompts(api) == []


def test_no_record_has_an_empty_side(api, say):
    say("assistant", "To an image", say("user", ""), "like")
    say("assistant", "", say("user", "Never answered"), "like")

    assert records(api, "format=labels") == prompts(api) == []
