import pytest

from tests.support.api import bad_fields, new_id, ok, refused
from tests.support.scores import Story
from tests.support.waiting import eventually
from tests.webhooks.conftest import Hook
from tests.webhooks.langfuse import PROMPT


def test_the_tool_ends_equal_to_the_tables(server, story, hook):
    story.tell(hook)
    assert (hook.read()["retry"], hook.read()["failed_total"]) == (True, 0)
    with server.connect() as db:
        assert db.execute("SELECT count(*) FROM chat_webhook_scores").fetchone() == (2,)


@pytest.mark.slow
def test_a_worker_that_is_killed_leaves_no_duplicate_and_no_orphan(installation, tool):
    serve = installation.serve()
    story = Story(installation.api, tool)
    hook = Hook(story.service, {"url": tool.url, "kind": "langfuse", "options": PROMPT})
    tool.behave = lambda request: (tool.store(request), request.hang())
    message = story.answer()
    story.vote("stays", message)
    story.vote("goes", message)
    eventually(lambda: len(tool.held) == 2)
    with installation.postgres.shared():
        serve.kill()
        tool.behave = tool.keep
        installation.serve()
        ok(story.service.delete("/users/goes"))
        story.ends_equal(hook)


def test_a_late_trace_is_retried_and_holds_nothing_up(story, hook, tool):
    late, prompt = story.answer(), story.answer()
    missing = {story.traces[late]}
    tool.behave = lambda r: r.answer(404) if r.received.json["traceId"] in missing else tool.keep(r)
    story.vote("ann", late)
    story.vote("ann", prompt)
    eventually(lambda: tool.scores(story.traces[prompt]))
    missing.clear()
    story.ends_equal(hook)


def test_a_vote_without_a_trace_id_is_counted_and_sent_once_it_has_one(story, register, tool):
    options = PROMPT | {"trace_key": "otel.trace", "name": "thumbs"}
    hook = register(tool, kind="langfuse", options=options)
    message = story.api.message()
    story.vote("ann", message)
    [attempt] = hook.attempts(1)
    assert attempt["error"] == "Skipped. The message has no valid `otel.trace`."
    assert (hook.read()["skipped_total"], hook.read()["delivered_total"]) == (1, 0)

    for trace in ("first", "second"):
        ok(story.service.edit(message, metadata={"otel": {"trace": trace}}))
        hook.settle()
        assert [(s["traceId"], s["name"]) for s in tool.held.values()] == [(trace, "thumbs")]


def test_a_429_holds_back_the_whole_endpoint_and_uses_up_no_attempt(server, story, hook, tool):
    tool.behave = lambda request: request.answer(429, Retry_After=3600)
    story.vote("ann", message := story.answer())
    hook.attempts(1)
    story.vote("bob", message)
    tool.behave = tool.keep
    with server.connect() as db:
        paused = "SELECT paused_until > now() + '59 minutes' FROM chat_webhook_endpoints"
        assert db.execute(paused).fetchone() == (True,)
        due = "SELECT count(*) FROM chat_webhook_endpoints e, chat_due_deliveries(e.id, 9)"
        assert db.execute(due).fetchone() == (0,)
        db.execute("UPDATE chat_webhook_endpoints SET paused_until = now()")
    hook.change(enabled=True)
    story.ends_equal(hook)
    assert {attempt["number"] for attempt in hook.attempts(3)} == {1}


def test_an_anonymous_session_gives_no_user_away(story, hook, tool):
    session = story.api.session(visibility="public", anonymous=True)
    for _ in range(2):
        story.vote(story.ann, story.answer(session))
    hook.settle()
    assert len({score["id"] for score in tool.held.values()}) == 2
    assert story.ann not in repr(tool.requests)


def test_a_new_endpoint_is_filled_with_its_spaces_votes_and_follows_a_move(story, register, tool):
    space = story.api.space()
    session = story.api.session(visibility="public", space_id=space)
    story.vote("ann", story.answer(session))
    story.vote("ann", story.api.message(metadata={"trace_id": "elsewhere"}))
    before = story.api.events()
    hook = register(tool, kind="langfuse", space_id=space, options=PROMPT)
    for _ in range(2):
        tool.held.clear()
        assert hook.post("fill") == {"queued": 1}
        story.ends_equal(hook)
    assert len(tool.held) == 1
    assert story.api.events() == before

    ok(story.service.put(f"/sessions/{session}", {"space_id": story.api.space()}))
    eventually(lambda: not tool.held)


@pytest.mark.parametrize(
    ("kind", "status", "headers", "advice"),
    [
        ("langfuse", 401, {}, "refused the key"),
        ("webhook", 403, {}, "refused the key"),
        ("mlflow", 404, {}, "Check the address"),
        ("phoenix", 200, {"Content_Type": "text/html"}, "Check the address"),
    ],
)
def test_a_test_tells_a_wrong_address_from_a_wrong_key(
    register, receiver, kind, status, headers, advice
):
    receiver.behave = lambda request: request.answer(status, **headers)
    hook = register(receiver, kind=kind)
    hook.post("test")
    assert advice in hook.attempts(1)[0]["error"]


@pytest.mark.parametrize("given", ["{}", "0x{}", "tr-{}", "00-{}-00f067aa0ba902b7-01"])
def test_a_trace_id_is_read_in_its_usual_forms(story, register, receiver, given):
    trace = new_id().replace("-", "")
    register(receiver, kind="phoenix")
    story.vote("ann", story.api.message(metadata={"trace_id": given.format(trace.upper())}))
    assert eventually(lambda: receiver.requests)[0].json["data"][0]["trace_id"] == trace


def test_a_trace_in_databricks_catalog_has_routes_of_its_own(story, register, receiver):
    digits = new_id().replace("-", "")
    receiver.behave = lambda request: request.answer(404 if request.command == "PATCH" else 200)
    hook = register(receiver, kind="mlflow", url=f"{receiver.url}?sql_warehouse_id=w")
    message = story.api.message(metadata={"trace_id": f"trace:/main.chat/{digits}"})
    for kind in ("like", "none"):
        story.vote("ann", message, kind)
        hook.settle()

    change, new, removal = receiver.requests
    path, own = (
        f"/hook/api/4.0/mlflow/traces/main.chat/{digits}/assessments",
        new.json["assessment_id"],
    )
    assert change.path == f"{path}/{own}?sql_warehouse_id=w&update_mask=feedback,rationale,metadata"
    assert new.path == f"{path}?sql_warehouse_id=w"
    assert removal.path == f"{path}/{own}?sql_warehouse_id=w"
    assert (new.json["trace_id"], new.json["feedback"]) == (digits, {"value": True})
    assert change.json["trace_location"] == {
        "type": "UC_SCHEMA",
        "uc_schema": {"catalog_name": "main", "schema_name": "chat"},
    }


def test_options_are_checked_by_kind(server, register, receiver):
    hook, service = register(receiver, kind="phoenix", options={"project": "p"}), server.api.service
    hook.change(options={"name": "n", "project": None})
    assert hook.read()["options"] == {"trace_key": "trace_id", "name": "n", "project": "default"}
    for options in ({"name": ""}, {"name": 1}, {"colour": "red"}):
        assert bad_fields(service.put(hook.path, {"options": options})) == [
            f"options.{next(iter(options))}"
        ]
    hook.change(kind="webhook")
    assert [hook.read()[name] for name in ("options", "events")] == [{}, ["message.reaction"]]
    refused(service.post(f"{hook.path}/fill"), 409)
