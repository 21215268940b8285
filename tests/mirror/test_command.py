import io

import pytest
from django.core.management import CommandError, call_command

from tests.mirror.host import Chat, Guest, Line, Note


def mirror_rows(**options):
    call_command("mirror_rows", stdout=io.StringIO(), **options)


def test_it_catches_up_on_what_sends_no_signal(engine, chat, line):
    Chat.objects.update(title=None)
    Line.objects.update(text=None, role="user")
    [new] = Line.objects.bulk_create([Line(chat=chat, text="New")])
    mirror_rows()
    assert engine.session(chat)["title"] == ""
    assert engine.message(line).items() >= {"content": "", "role": "user"}.items()
    assert engine.message(new)["content"] == "New"


def test_a_refused_row_is_named_and_loses_its_old_access(engine):
    note, told = Note.objects.create(slug="n", owner=Guest.objects.create()), io.StringIO()
    Note.objects.update(owner=None, title="x" * 501)
    with pytest.raises(CommandError, match="1 rows were refused"):
        mirror_rows(stderr=told)
    assert told.getvalue().startswith(f"mirror.Note {note.pk}: title:")
    assert engine.has_members("n")
