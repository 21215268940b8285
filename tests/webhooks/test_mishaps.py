"""Another secret key, a clock that steps back, and an endpoint that is behind for too long."""

from uuid import UUID

import pytest
from django.utils.crypto import salted_hmac

from chat_engine import vault
from chat_engine.encoding import to_json
from chat_engine.events import log
from tests.support.api import ok
from tests.support.scores import Story
from tests.support.waiting import at_once
from tests.webhooks.conftest import Hook
from tests.webhooks.langfuse import PROMPT
from webhooks import sealing, tasks
from webhooks.delivery import shift, store

STEP_BACK = """
    UPDATE chat_webhook_endpoints
    SET leased_at = leased_at + '1 hour', paused_until = paused_until + '1 hour';
    UPDATE chat_webhook_deliveries SET due_at = due_at + '1 hour';
    UPDATE chat_webhook_scores SET sent_at = sent_at + '1 hour'
"""


@pytest.fixture
def work(api, settings, monkeypatch):
    """One round of a worker, in this process."""
    settings.CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS = "127.0.0.0/8"
    monkeypatch.setattr(shift, "LINGER", 0)
    return lambda: [tasks.deliver(pk) for pk, _ in store.endpoints_due()]


def page_of(staff, sql):
    [(pk,)] = sql("SELECT min(id) FROM chat_webhook_endpoints")
    return staff.get(f"/admin/chat_webhooks/endpoint/{pk}/change/").text


def test_a_worker_with_another_key_leaves_the_events_to_one_that_has_it(
    api, alice, message, receiver, work, settings, staff, sql, caplog
):
    hook = Hook(api.service, {"url": receiver.url, "headers": {"X-Key": "k"}})
    ok(alice.react(message, "like"))
    right, settings.SECRET_KEY = settings.SECRET_KEY, "another"
    work(), work()
    settings.SECRET_KEY = right
    assert (receiver.requests, hook.read()["lag"]["events"]) == ([], 1)
    assert "secret key does not decrypt" in page_of(staff, sql)
    assert caplog.text.count("secret key does not decrypt") == 1

    work()
    assert [request.headers["X-Key"] for request in receiver.requests] == ["k"]
    ok(alice.react(message, "dislike"))
    assert hook.read()["lag"]["cause"] is None


@pytest.mark.parametrize("sent_by_1_1", [False, True])
def test_scores_outlast_a_new_secret_key(api, tool, work, settings, sql, sent_by_1_1):
    story = Story(api, tool)
    hook = Hook(api.service, {"url": tool.url, "kind": "langfuse", "options": PROMPT})
    story.vote("ann", message := story.answer())
    work()
    [(at,)] = sql("SELECT created_at FROM message_reactions")
    identity = ["user-feedback", story.traces[message], message, "ann", False, at.timestamp()]
    hashed = salted_hmac("chat_engine.scores", to_json(identity), algorithm="sha256").digest()
    as_released = [str(UUID(bytes=hashed[:16], version=4))]
    assert [score["id"] for score in tool.held.values()] == as_released
    if sent_by_1_1:
        sql("UPDATE chat_webhook_endpoints SET sealed_salt = NULL")
        sql("UPDATE chat_webhook_scores SET voted_at = NULL")
        sealing.keep_salts()

    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = "new", [settings.SECRET_KEY]
    [(sealed,)] = sql("SELECT sealed_salt FROM chat_webhook_endpoints")
    sql("UPDATE chat_webhook_endpoints SET sealed_salt = %s", vault.encrypt(vault.decrypt(sealed)))
    settings.SECRET_KEY_FALLBACKS = []
    story.vote("ann", message, "dislike")
    work()
    story.ends_equal(hook)
    assert ([score["id"] for score in tool.held.values()], tool.deletes) == (as_released, [])

    settings.SECRET_KEY = "the last one is lost"
    story.vote("ann", message, "like")
    work()
    assert hook.read()["lag"]["events"] == 1
    hook.change(headers={})
    work()
    story.ends_equal(hook)


def test_a_lease_ends_in_its_time_after_the_clock_steps_back(
    api, alice, message, receiver, work, sql
):
    Hook(api.service, {"url": receiver.url})
    ok(alice.react(message, "like"))
    sql("UPDATE chat_webhook_endpoints SET lease_holder = gen_random_uuid(), leased_at = now()")
    sql(STEP_BACK)
    work()
    assert receiver.requests == []
    # The fixture's database may be as young as a lease.
    sql("SELECT pg_sleep_until(pg_postmaster_start_time() + '8 seconds')")
    sql("UPDATE chat_webhook_endpoints SET leased_at = leased_at - interval '8 seconds'")
    work()
    assert len(receiver.requests) == 1


@pytest.mark.parametrize("kind", ["webhook", "slack"])
@pytest.mark.parametrize("seconds", [60, 86400])
def test_a_wait_keeps_its_length_after_the_clock_steps_back(
    api, alice, message, receiver, work, sql, kind, seconds
):
    Hook(api.service, {"url": receiver.url, "kind": kind, "retry": True})
    receiver.behave = lambda request: request.answer(429, Retry_After=seconds)
    ok(alice.react(message, "dislike"))
    work()
    before = store.seconds_until_due()
    sql(STEP_BACK)
    work()
    assert store.seconds_until_due() == pytest.approx(before, abs=30)
    assert len(receiver.requests) == 1


def test_events_that_are_pruned_unsent_are_counted_once(
    api, message, receiver, work, sql, staff, caplog
):
    bodies = [{"retry": True}, {}, {"enabled": False, "events": ["session.deleted"]}]
    behind, *others = hooks = [Hook(api.service, {"url": receiver.url, **body}) for body in bodies]
    for user, status in [("alice", 200), ("bob", 500)]:
        receiver.behave = lambda request, status=status: request.answer(status)
        ok(api.user(user).react(message, "like"))
        work()
    behind.post("replay")
    behind.change(enabled=False)
    ok(api.user("bob").react(message, "dislike"))
    work()
    sql("UPDATE chat_events SET occurred_at = now() - interval '10 years'")
    ok(api.user("bob").react(message, "none"))

    at_once(lambda _: log.prune(), range(4))
    assert [hook.read()["lost_total"] for hook in hooks] == [2, 0, 0]
    assert behind.read()["lag"]["events"] == 1
    assert caplog.text.count(" lost ") == caplog.text.count("lost 2 events") == 1
    assert "2 events waited for longer than events are kept" in page_of(staff, sql)
    metrics = api.service.get("/metrics").text
    for hook, lost in [(behind, 2), (others[0], 0)]:
        name = hook.read()["name"]
        assert f'chat_engine_webhook_lost_events_total{{endpoint="{name}"}} {lost}.0' in metrics


def test_a_busy_endpoints_row_stays_on_its_page(api, sql):
    for _ in range(40):
        Hook(api.service, {"url": "http://127.0.0.1:9/"})
    pages = "SELECT (ctid::text::point)[0] FROM chat_webhook_endpoints ORDER BY id"
    sql("VACUUM FULL chat_webhook_endpoints")
    before = sql(pages)
    for _ in range(20):
        sql("UPDATE chat_webhook_endpoints SET leased_at = now() WHERE id % 2 = 0")
    assert sql(pages) == before
