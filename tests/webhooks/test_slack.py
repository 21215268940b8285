import pytest

from tests.support.api import new_id, ok

LOUD = "<!channel> <https://evil.example|click> *bold* & @here"


def texts(request):
    return [block["text"] for block in request.json["blocks"]]


def test_a_dislike_arrives_as_plain_text_with_a_link(server, register, receiver, like):
    hook = register(receiver, kind="slack")
    like("fan")
    like("critic", kind="dislike", comment=LOUD, tags=["<@U1>"])
    hook.settle()

    [post] = receiver.requests
    title, reason = texts(post)
    assert title["text"] == f"1 dislike · <{server.url}/admin/chat_insights/review/|Open the inbox>"
    assert reason["type"] == "plain_text"
    assert reason["text"].splitlines() == [
        f"👎 {like.message}",
        "&lt;@U1&gt;",
        "&lt;!channel&gt; &lt;https://evil.example|click&gt; *bold* &amp; @here",
    ]
    assert post.json["text"] == title["text"]
    assert b"critic" not in post.body


def test_a_burst_is_gathered_and_outlasts_a_429(register, receiver, like):
    hook = register(
        receiver, kind="slack", enabled=False, options={"inbox_url": "https://a.example"}
    )
    like(*(new_id() for _ in range(24)), kind="dislike")
    like("wordy", kind="dislike", comment="&" * 2000)
    like("unsure", kind="dislike")
    like("unsure", kind="none")
    statuses = iter([429])
    receiver.behave = lambda request: request.answer(next(statuses, 200), Retry_After=1)
    hook.change(enabled=True)
    hook.settle()

    [post] = receiver.accepted
    assert texts(post)[0]["text"] == "25 dislikes · <https://a.example|Open the inbox>"
    assert len(texts(post)) == 21
    assert 2000 < len(texts(post)[1]["text"]) <= 3000


@pytest.mark.parametrize(
    ("status", "body", "told"),
    [
        (400, b"invalid_payload", "400: invalid_payload."),
        (403, b"action_prohibited", "403: action_prohibited."),
        (404, b"<p>Who is critic?", "404. Check the address, which is also the key."),
        (410, b"channel_is_archived", "410: channel_is_archived."),
    ],
)
def test_a_refusal_is_final_and_gives_its_cause(register, receiver, like, status, body, told):
    receiver.behave = lambda request: request.answer(status, body)
    hook = register(receiver, kind="slack")
    like("critic", kind="dislike")
    assert hook.attempts(1)[0]["error"] == f"Slack answered {told}"
    assert hook.read()["lag"]["events"] == 0


def test_each_post_is_followed_by_a_pause(server, register, receiver):
    hook = register(receiver, kind="slack")
    hook.post("test")
    hook.attempts(1)
    assert "A test" in receiver.requests[0].json["text"]
    pause = """
        SELECT paused_until - attempted_at >= '1 second'
        FROM chat_webhook_endpoints e JOIN chat_webhook_attempts ON endpoint_id = e.id
    """
    with server.connect() as db:
        assert db.execute(pause).fetchall() == [(True,)]


@pytest.mark.parametrize("keeps_up", [True, False])
def test_a_merge_or_a_move_tells_of_no_dislike_again(server, register, receiver, keeps_up):
    api, guest = server.api, new_id()
    space = api.space()
    session = api.session(visibility="public", space_id=space)
    hook = register(receiver, kind="slack", space_id=space, enabled=keeps_up)
    ok(api.user(guest).react(api.message(session), "dislike", comment="Once"))
    if keeps_up:
        hook.settle()

    ok(api.service.merge(guest, "account"))
    for place in (None, space):
        ok(api.service.put(f"/sessions/{session}", {"space_id": place}))
    hook.change(enabled=True)
    hook.settle()

    [post] = receiver.requests
    assert [text["text"].splitlines()[-1] for text in texts(post)[1:]] == ["Once"]


@pytest.mark.parametrize("options", [{}, {"excerpts": "on"}])
def test_each_dislike_links_to_its_answer_and_quotes_it_only_if_asked(
    server, register, receiver, options
):
    api = server.api
    hook = register(receiver, kind="slack", options=options)
    session = api.session(visibility="public")
    api.message(session, role="user", content="<!channel> Why?")
    ok(api.user("critic").react(answer := api.message(session, content="a" * 500), "dislike"))
    hook.settle()

    *quoted, link = receiver.requests[0].json["blocks"][1]["fields"]
    inbox = f"{server.url}/admin/chat_insights/review/"
    assert link["text"] == f"<{inbox}?answer={answer}|Open this answer>"
    assert [(each["type"], each["text"]) for each in quoted] == [
        ("plain_text", "Question: &lt;!channel&gt; Why?"),
        ("plain_text", f"Answer: {'a' * 199}…"),
    ] * len(options)


def test_one_made_in_the_admin_links_to_the_inbox(api, staff):
    form = {"name": "team", "kind": "slack", "url": "https://hooks.example/a", "batch_size": 1}
    staff.post("/admin/chat_webhooks/endpoint/add/", form | {"events": "message.reaction"})
    inbox = api.service.read("/webhooks/team")["options"]["inbox_url"]
    assert inbox == "http://testserver/admin/chat_insights/review/"
    answer = api.message(content="That very answer")
    assert "That very answer" in staff.get(inbox, {"answer": answer}, follow=True).text
