import pytest
from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone

from chat_engine import conf, retention
from tests.support.api import ok, refused
from tests.support.databases import every_row
from tests.support.folding import fold
from tests.support.waiting import eventually

BLOCKS = [{"id": "a", "text": "An OLD block"}, {"id": "b", "text": "Another OLD one"}]


def clear():
    retention.clearing.each(timezone.now())


def write_everywhere(api, word):
    session = api.session(title=f"{word} title", visibility="public")
    api.message(session, role="user", content=f"{word} question")
    answer = api.message(session, content=f"{word} answer", metadata={"model": "big"})
    ok(api.user("guest").react(answer, "dislike", comment=f"{word} at first"))
    ok(api.user("guest").react(answer, "dislike", comment=f"{word} comment", tags=["slow"]))
    review = {"note": f"{word} note", "correction": f"{word} correction"}
    ok(api.service.put(f"/messages/{answer}/review", review))
    return session, answer


def holding(word, *db):
    return [row for row in every_row(*db) if word in row]


def test_old_text_is_in_no_table_and_all_else_stays(api, staff, monkeypatch):
    monkeypatch.setattr(retention, "BATCH", 2)
    *others, (_, answer) = [write_everywhere(api, "OLD") for _ in range(4)]
    gone = f"/admin/chat_conversations/session/{others[0][0]}/delete/"
    assert staff.post(gone, {"post": "yes"}).status_code == 302
    before = timezone.now()
    # None of these makes old text young.
    ok(api.user("guest").react(answer, "dislike", tags=["slow", "rude"]))
    ok(api.service.put(f"/messages/{answer}/review", {"status": "resolved"}))
    write_everywhere(api, "YOUNG")
    ok(api.service.merge("guest", "ann"))
    figures = [f"/stats?group_by={name}" for name in ("tag", "metadata.model")]
    stats, young = [api.service.read(path) for path in figures], holding("YOUNG")

    retention.clearing.each(before)

    assert holding("OLD") == []
    assert holding("YOUNG") == young != []
    assert [api.service.read(path) for path in figures] == stats
    assert sorted(str(vote["comment"]) for vote in fold(api.events())) == [
        *["None"] * 3,
        "YOUNG comment",
    ]
    assert "cleared by retention" in staff.get("/admin/chat_insights/review/").text


def test_old_text_that_is_sent_again_stays_cleared(api, session):
    body = {"session_id": session, "role": "assistant", "content": "OLD"}
    whole = body | {"content": "OLD, and grown"}
    ok(api.service.put("/messages/m", body))
    ok(api.service.edit("m", content=whole["content"]))
    clear()
    for repeat in (body, whole):
        assert ok(api.service.put("/messages/m", repeat))["content"] == ""
    assert ok(api.service.edit("m", content=whole["content"]))["edited_at"] is None
    refused(api.service.put("/messages/m", body | {"content": "Other"}), 409)
    ok(api.service.delete("/messages/m"))
    ok(api.service.put("/messages/m", whole))
    assert holding("OLD") == []


def test_reactions_to_passages_stay_until_there_are_other_words(api, alice):
    message = api.message(content=BLOCKS)
    passage = {"message_id": message, "block_id": "a", "start": 3, "end": 6}
    for emoji in "👍🎉":
        ok(alice.add(emoji, **passage))
    clear()
    ok(alice.toggle("🎉", **passage))
    assert alice.emoji_counts(**passage) == {"👍": 1}
    assert ok(api.service.edit(message, content=[{"id": "a", "text": "Other words"}]))["edited_at"]
    assert alice.emoji_counts(**passage) == {}


def test_a_new_title_is_young(api):
    session = api.session(title="First", created_at="2020-01-01T00:00:00Z")
    before = timezone.now()
    ok(api.service.put(f"/sessions/{session}", {"title": "Second"}))
    retention.clearing.each(before)
    assert api.service.read(f"/sessions/{session}")["title"] == "Second"


@pytest.mark.parametrize("days", [0, "-1", "soon"])
def test_a_period_that_is_none_is_refused(settings, days):
    settings.CHAT_ENGINE_TEXT_RETENTION_DAYS = days
    with pytest.raises(ImproperlyConfigured, match="TEXT_RETENTION_DAYS"):
        _ = conf.TEXT_RETENTION.value


def test_a_worker_clears_as_it_starts_and_tells_consumers(installation, receiver):
    installation.serve("--only", "web")
    write_everywhere(installation.api, "OLD")
    hook = {"url": receiver.url, "events": ["message.feedback"]}
    ok(installation.api.service.put("/webhooks/comments", hook))
    installation.env["CHAT_ENGINE_TEXT_RETENTION_DAYS"] = "0.000001"
    installation.start("serve", "--only", "worker")
    with installation.connect() as db:
        eventually(lambda: not holding("OLD", db), timeout=60)
    receiver.wait_for(1)
    assert [(each["comment"], each["tags"]) for each in receiver.payloads] == [(None, ["slow"])]
