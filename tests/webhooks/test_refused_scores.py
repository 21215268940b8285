"""One event covers many scores, and the tool does not take them all."""

import time

import pytest

from tests.support.api import ok
from tests.support.waiting import eventually


@pytest.fixture
def message(story, hook):
    """With ten votes, which the tool holds."""
    message = story.answer()
    for number in range(10):
        story.vote(f"user-{number}", message)
    story.ends_equal(hook)
    return message


def refuse_the_first(tool, count, *, status=500, seconds=0):
    """Returns the scores that it goes on refusing, whichever the engine happens to send first."""
    refused = set()

    def behave(request):
        score = request.received.json["id"] if request.received.body else request.path
        if request.command != "GET" and (score in refused or len(refused) < count):
            refused.add(score)
            time.sleep(seconds)
            request.answer(status)
        else:
            tool.keep(request)

    tool.behave = behave
    return refused


def failure(hook):
    return eventually(lambda: [a for a in hook.read()["recent_attempts"] if not a["ok"]])[-1]


def test_a_deletion_goes_on_past_refused_scores_and_retries_them(story, hook, tool, message):
    refused = refuse_the_first(tool, 4)
    ok(story.service.delete(f"/messages/{message}"))
    assert failure(hook)["status_code"] == 500
    assert len(tool.held) == len(refused) == 4
    tool.behave = tool.keep
    story.ends_equal(hook)


def test_an_edit_goes_on_past_a_refusal_that_takes_a_whole_turn(story, hook, tool, message):
    refuse_the_first(tool, 1, status=400, seconds=3.1)
    before = len(tool.requests)
    ok(story.service.edit(message, private_metadata={"trace_id": "new"}))
    eventually(lambda: len(tool.scores("new")) == 10)
    assert len(tool.scores(story.traces[message])) == 1
    paths = [request.path for request in tool.requests[before:]]
    assert paths[0] not in paths[1:20]


@pytest.mark.parametrize(
    ("behave", "requests"),
    [
        pytest.param(lambda request: request.answer(503), 4, id="unavailable"),
        pytest.param(lambda request: request.answer(429), 1, id="limited"),
        pytest.param(lambda request: request.hang(), 2, id="silent", marks=pytest.mark.slow),
    ],
)
def test_a_tool_that_is_down_is_not_asked_for_each_score(
    story, hook, tool, message, behave, requests
):
    hook.change(retry=False)
    tool.behave, before = behave, len(tool.requests)
    ok(story.service.delete(f"/messages/{message}"))
    failure(hook)
    assert len(tool.requests) - before == requests
