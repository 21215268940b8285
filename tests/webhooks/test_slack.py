from tests.support.api import new_id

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
