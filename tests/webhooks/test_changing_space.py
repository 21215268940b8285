"""A tracing endpoint gets another space, and the tool ends with just that space's votes."""

import threading

import pytest

from tests.support.api import ok
from tests.support.scores import Story
from tests.support.waiting import eventually
from tests.webhooks.conftest import Hook


class Place:
    """A space with one answer."""

    def __init__(self, story):
        self.space = story.api.space()
        self.session = story.api.session(visibility="public", space_id=self.space)
        self.message = story.answer(self.session)


@pytest.fixture
def places(story, hook):
    places = Place(story), Place(story)
    for place in places:
        story.vote(story.ann, place.message)
        story.vote(story.bob, place.message)
    story.ends_equal(hook)
    return places


def test_the_tool_follows_narrowing_switching_and_widening(story, hook, places):
    a, b = places
    before = story.api.events()
    for space, covered in [(a.space, [a]), (b.space, [b]), (None, [a, b])]:
        hook.change(space_id=space)
        story.ends_equal(hook, only=[place.message for place in covered])
    assert story.api.events() == before


def test_what_happened_during_a_pause_is_not_lost_with_the_old_space(story, hook, places):
    a, b = places
    hook.change(enabled=False)
    story.vote(story.ann, a.message, "none")
    ok(story.service.put(f"/sessions/{a.session}", {"space_id": b.space}))
    ok(story.service.delete(f"/sessions/{b.session}"))
    hook.change(space_id=b.space)
    hook.change(enabled=True)
    story.ends_equal(hook)


def test_an_erasure_reaches_scores_whose_removal_was_given_up_and_so_does_a_fill(
    story, hook, tool, places
):
    a, b = places
    tool.behave = lambda request: request.answer(500)
    hook.change(space_id=a.space, retry=False)
    hook.settle()
    tool.behave = tool.keep
    ok(story.service.delete(f"/users/{story.ann}"))
    hook.settle()
    assert tool.scores(story.traces[b.message]) == [(story.bob, True, "")]
    assert hook.post("fill") == {"queued": 1}
    story.ends_equal(hook, only=[a.message])


def test_a_score_whose_removal_got_no_answer_comes_back(story, hook, tool, places):
    tool.behave = lambda request: (tool.store(request), request.reset())
    hook.change(space_id=places[0].space, retry=False)
    story.ends_equal(hook, only=[places[0].message])
    tool.behave = tool.keep
    hook.change(space_id=None)
    story.ends_equal(hook, only=[place.message for place in places])


def test_an_event_under_way_adds_no_score_of_the_old_space(story, hook, tool, places):
    a, b = places
    changed, before = threading.Event(), len(tool.requests)
    tool.behave = lambda request: (changed.wait(9), tool.keep(request))
    ok(story.service.edit(b.message, private_metadata={"trace_id": "new"}))
    eventually(lambda: len(tool.requests) > before)
    hook.change(space_id=a.space)
    changed.set()
    story.ends_equal(hook, only=[a.message])
    assert not [request for request in tool.requests[before:] if request.body]


def test_an_endpoint_that_becomes_a_webhook_hears_of_no_deletion(hook, tool, places):
    before = len(tool.requests)
    hook.change(enabled=False, space_id=places[0].space)
    hook.change(enabled=True, kind="webhook")
    hook.settle()
    assert len(tool.requests) == before


def test_the_admins_form_changes_the_space_as_the_api_does(api, staff, sql, tool):
    story = Story(api, tool)
    a, b = Place(story), Place(story)
    story.vote("ann", b.message)
    hook = Hook(api.service, {"url": tool.url, "kind": "langfuse", "space_id": a.space})
    [(pk,)] = sql("SELECT id FROM chat_webhook_endpoints")
    form = {"kind": "langfuse", "url": tool.url, "enabled": "on", "space_id": b.space}
    form |= {"batch_size": 1}
    for _ in range(2):
        assert staff.post(f"/admin/chat_webhooks/endpoint/{pk}/change/", form).status_code == 302
        assert hook.read()["lag"]["events"] == 1
