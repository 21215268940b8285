from urllib.parse import quote

import pytest

from tests.support.api import ok
from tests.support.traces import tables_that_mention
from tests.support.waiting import at_once, eventually

USER = "https://id.example/erase-me"
PATH = f"/users/{quote(USER, safe='')}"


def test_a_users_reactions_are_listed_in_pages(api):
    session = api.session(visibility="public")
    messages = sorted(api.message(session) for _ in range(5))
    for message in messages:
        ok(api.user(USER).react(message, "dislike", comment="Mine"))
        ok(api.user("other").react(message, "like"))
    ok(api.user(USER).react(messages.pop(), "none"))
    listed = api.service.all(f"{PATH}/reactions?limit=2")
    assert [row["message_id"] for row in listed] == messages
    assert (
        listed[0].items() >= {"kind": "reaction", "session_id": session, "comment": "Mine"}.items()
    )


def test_erasure_leaves_one_event_and_no_other_trace(server, receiver):
    api = server.api
    receiver.behave = lambda request: request.answer(500)
    ok(api.service.put("/webhooks/failing", {"url": receiver.url, "events": ["*"], "retry": True}))
    session = api.session(members=[USER, "other"])
    message, taken_back = api.message(session, author_id=USER), api.message(session)
    ok(api.user(USER).react(message, "dislike", comment="erase-me too", tags=["erase-me"]))
    ok(api.user(USER).react(taken_back, "like"))
    ok(api.user(USER).react(taken_back, "none"))
    ok(api.user("other").react(message, "like"))
    eventually(lambda: len(api.service.all("/webhooks/failing/attempts")) >= 5)

    for _ in range(2):
        assert api.service.delete(PATH).status_code == 204

    assert api.service.counts(message) == (1, 0)
    assert api.service.read("/stats?group_by=tag")["results"] == []
    assert api.service.read(f"/messages/{message}")["author_id"] is None
    theirs = [event for event in api.events() if event.get("user_id") == USER]
    assert theirs == [
        {"event": "user.erased", "user_id": USER, "timestamp": theirs[0]["timestamp"]}
    ]
    eventually(lambda: theirs[0] in receiver.payloads)
    assert len({row["event_id"] for row in api.service.all("/webhooks/failing/attempts")}) <= 2
    with server.connect() as db:
        assert tables_that_mention("erase-me", lambda q: db.execute(q).fetchall()) == [
            "chat_events"
        ]


def test_the_admins_history_keeps_no_user_id(api, staff, sql):
    message = api.message()
    ok(api.user(USER).react(message, "like"))
    form = {"action": "delete_selected", "_selected_action": f"{message}:{USER}", "post": "yes"}
    staff.post("/admin/chat_reactions/feedback/", form)
    assert len(sql("SELECT id FROM django_admin_log")) == 1
    staff.post("/admin/chat_users/userdata/", {"user_id": USER})
    assert tables_that_mention("erase-me", sql) == ["chat_events"]


def test_the_log_and_the_table_agree_when_erasure_races_reactions(api):
    messages = [api.message() for _ in range(12)]
    user = api.user(USER)
    at_once(
        lambda n: ok(api.service.delete(PATH) if n == 6 else user.react(messages[n], "like")),
        range(12),
    )
    first, *later = api.events()
    assert first["event"] == "user.erased"
    stored = [row["message_id"] for row in api.service.all(f"{PATH}/reactions")]
    assert sorted(event["message_id"] for event in later) == stored


@pytest.mark.parametrize("linked", [False, True])
def test_erasure_clears_the_review_of_each_answer_that_they_asked_for(api, session, sql, linked):
    turn = None
    for author in (USER, "other"):
        for role in ("user", "assistant", "tool", "assistant"):
            more = {"author_id": author} if role == "user" else {}
            turn = api.message(
                session, role=role, parent_message_id=turn if linked else None, **more
            )
        ok(api.service.put(f"/messages/{turn}/review", {"note": author, "correction": author}))

    ok(api.service.delete(PATH))

    assert set(sql("SELECT note, correction FROM chat_reviews")) == {(None, None), ("other",) * 2}
