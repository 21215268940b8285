"""What the engine cannot follow is logged, and leaves no old access."""

import pytest

from tests.mirror.host import Chat, Guest, Line, Note
from tests.support.api import ok

TOO_LONG = "x" * 200_001


@pytest.fixture
def note(api):
    return Note.objects.create(slug="n", owner=Guest.objects.create(), title="Short")


def test_the_owner_changes_although_the_title_is_refused(engine, note, caplog):
    note.owner, note.title = Guest.objects.create(), TOO_LONG
    note.save()
    assert engine.has_members("n", note.owner)
    assert engine.session("n")["title"] == "Short"
    assert f"mirror.Note {note.pk} is not in step. title:" in caplog.text


def test_a_message_is_hidden_although_its_content_is_refused(engine, line, caplog):
    line.text, line.removed = TOO_LONG, True
    line.save()
    wanted = {"hidden": True, "content": "Paris."}
    assert engine.message(line).items() >= wanted.items()
    assert "content:" in caplog.text


def test_a_message_is_hidden_although_a_signed_space_refuses_its_rewrite(api, engine, chat, line):
    chat.space = api.space(signed=True)
    chat.save()
    line.text, line.removed = "[removed]", True
    line.save()
    assert engine.message(line).items() >= {"hidden": True, "content": "Paris."}.items()


def test_a_refused_title_keeps_no_message_out(engine, ada):
    chat = Chat.objects.create(title=TOO_LONG)
    chat.people.add(ada)
    assert engine.shows(Line.objects.create(chat=chat), ada)


@pytest.mark.parametrize("wrong", [{"space": "unknown"}, {"visibility": "secret"}])
def test_a_session_is_closed_while_its_access_is_refused(engine, ada, chat, line, wrong, caplog):
    changed = Chat.objects.get()
    for change in ({"visibility": "public"}, wrong):
        vars(changed).update(change)
        changed.save()
    assert not engine.shows(line, ada)
    assert "closed to users" in caplog.text
    chat.save()
    assert engine.shows(line, ada)


def test_a_moved_message_is_hidden_and_keeps_its_votes(api, engine, ada, chat, line, caplog):
    ok(api.user(str(ada.pk)).react(line.pk, "like"))
    line.chat = Chat.objects.create()
    line.save()
    assert not engine.shows(line, ada)
    assert "cannot move to another session" in caplog.text
    line.chat = chat
    line.save()
    assert api.user(str(ada.pk)).counts(line.pk) == (1, 0)


def test_a_busy_engine_lets_the_chat_go_on(chat, line, locked, caplog):
    line.text = "Lyon."
    line.save()
    Line.objects.create(chat=chat)
    assert caplog.text.count("is not in step") == 2
