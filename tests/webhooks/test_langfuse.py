"""Langfuse's queue, its limit on deletes, and its environments."""

import pytest

from tests.support.api import bad_fields, ok
from tests.support.waiting import eventually
from tests.webhooks.langfuse import PROMPT


@pytest.mark.parametrize(
    ("queue_seconds", "options"),
    [(0.7, {"removal_delay": "1"}), pytest.param(15, {}, marks=pytest.mark.slow)],
)
def test_a_removal_does_not_overtake_its_score(story, register, tool, queue_seconds, options):
    tool.queue_seconds = queue_seconds
    hook = register(tool, kind="langfuse", options=options, retry=False)
    message = story.answer()
    for user in (story.ann, story.bob, story.eve):
        story.vote(user, message)
    hook.settle()
    story.vote(story.ann, message, "none")
    ok(story.service.delete(f"/users/{story.bob}"))
    story.ends_equal(hook)
    assert (len(tool.held), len(tool.deletes), hook.read()["failed_total"]) == (1, 2, 0)


def test_a_vote_that_is_cast_again_costs_no_delete(server, story, register, tool):
    hook = register(tool, kind="langfuse", options={"removal_delay": "3600"})
    story.vote("ann", message := story.answer())
    hook.settle()
    story.vote("ann", message, "none")
    with server.connect() as db:
        eventually(
            lambda: db.execute("SELECT FROM chat_webhook_deliveries WHERE due_at > now()").rowcount
        )
    story.vote("ann", message, "dislike")
    eventually(lambda: tool.scores(story.traces[message]) == [("ann", False, "")])
    hook.change(options=PROMPT)
    hook.post("replay")
    story.ends_equal(hook)
    assert tool.deletes == []


def test_a_limit_on_deletes_holds_up_only_deletes(server, story, hook, tool):
    deleted, undone, fresh = story.answer(), story.answer(), story.answer()
    for user in ("ann", "bob", "eve"):
        story.vote(user, deleted)
    story.vote("ann", undone)
    hook.settle()
    tool.deletes_left = 1
    ok(story.service.delete(f"/messages/{deleted}"))
    eventually(lambda: hook.read()["failed_total"])
    assert "no more removals" in hook.read()["lag"]["cause"]
    story.vote("ann", undone, "none")
    story.vote("ann", fresh)
    eventually(lambda: tool.scores(story.traces[fresh]))

    tomorrow = "SELECT attempts FROM chat_webhook_deliveries WHERE due_at > now() + '23 hours'"
    with server.connect() as db:
        eventually(lambda: db.execute(tomorrow).fetchall() == [(0,), (0,)])
        assert len(tool.deletes) == 2
        tool.deletes_left = 50
        db.execute("UPDATE chat_webhook_endpoints SET removals_paused_until = now()")
        db.execute("UPDATE chat_webhook_deliveries SET due_at = now()")
    hook.change(enabled=True)
    story.ends_equal(hook)
    assert len(tool.deletes) == 5


def test_a_score_goes_to_the_environment_of_its_trace(story, hook, tool):
    def shown(environment):
        return [trace for trace in "abc" if tool.scores(trace, environment)]

    for trace, named in [("a", None), ("b", "staging"), ("c", "Not a name")]:
        metadata = {"trace_id": trace, "langfuse_environment": named}
        story.vote("ann", story.api.message(metadata=metadata))
    hook.settle()
    assert (shown("default"), shown("staging")) == (["a", "c"], ["b"])

    hook.change(options={"environment": "production"})
    hook.post("replay")
    hook.settle()
    assert (shown("default"), shown("production"), shown("staging")) == ([], ["a", "c"], ["b"])
    for name in ("Production", "langfuse-own", "x" * 41):
        answer = story.service.put(hook.path, {"options": {"environment": name}})
        assert bad_fields(answer) == ["options.environment"]
