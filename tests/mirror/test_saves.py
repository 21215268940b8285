"""After a save or a deletion, the engine holds the row as it is stored."""

from functools import partial
from types import SimpleNamespace

import pytest
from django.db import transaction
from django.db.models import F, Value
from django.db.models.functions import Concat

from reactions import mirror
from reactions.api import erase_user
from reactions.mirror import stores
from tests.mirror.host import Chat, Guest, Line, LineProxy, Note, Remark
from tests.support.api import ok


def test_a_stale_instance_does_not_unhide_a_message(engine, line):
    stale = Line.objects.get()
    line.removed = True
    line.save()
    stale.text = "Lyon."
    stale.save(update_fields=["text"])
    assert engine.message(line).items() >= {"hidden": True, "content": "Lyon."}.items()


def test_what_a_save_leaves_out_is_not_mirrored(engine, chat):
    chat.title, chat.visibility = "Maps", "public"
    chat.save(update_fields=["title"])
    assert engine.session(chat).items() >= {"title": "Maps", "visibility": "private"}.items()


def test_an_expression_is_mirrored_by_its_result(engine, line):
    partly = Line.objects.only("pk").get()
    partly.text = Concat(F("text"), Value(".."), output_field=Line.text.field)
    partly.save()
    assert engine.message(line)["content"] == "Paris..."


@pytest.mark.parametrize("data", [None, {}, {"a": 1}, {"b": {"c": 2}}])
def test_metadata_is_replaced(engine, chat, line, data):
    for row, read in [(chat, engine.session), (line, engine.message)]:
        for row.data in ({"a": 1, "b": {"d": 3}}, data):
            row.save()
            assert read(row)["metadata"] == read(row)["private_metadata"] == (row.data or {})


def test_a_save_that_changes_nothing_sends_no_event(api, chat):
    line = Line.objects.create(chat=chat, data={"a": 1})
    line.save()
    assert api.events("message.edited") == []


def test_none_empties_a_field(api, engine, chat, line):
    chat.space, chat.visibility = api.space(), "public"
    chat.save()
    chat.title = chat.space = chat.visibility = line.text = None
    chat.save()
    line.save()
    emptied = {"title": "", "space_id": None, "visibility": "private"}
    assert engine.session(chat).items() >= emptied.items()
    assert engine.message(line)["content"] == ""


def test_an_owner_who_becomes_none_leaves_and_unnamed_fields_stay(api, engine):
    note = Note.objects.create(slug="n", owner=Guest.objects.create())
    ok(api.service.put("/sessions/n", {"metadata": {"set": "elsewhere"}}))
    note.owner = None
    note.save()
    assert engine.session("n").items() >= {"members": [], "metadata": {"set": "elsewhere"}}.items()


def test_author_role_and_parent_follow_and_the_votes_stay(api, engine, ada, chat, line):
    ok(api.user(str(ada.pk)).react(line.pk, "like"))
    line.author, line.parent = Guest.objects.create(), Line.objects.create(chat=chat)
    line.role = "user"
    line.save()
    wanted = {"author_id": str(line.author_id), "parent_message_id": str(line.parent_id)}
    assert engine.message(line).items() >= (wanted | {"role": "user"}).items()
    line.author = line.parent = None
    line.save()
    assert engine.message(line).items() >= dict.fromkeys(wanted).items()
    assert api.service.counts(line.pk) == (1, 0)


def test_a_deleted_users_question_does_not_become_an_answer(engine, ada, chat):
    remark = Remark.objects.create(chat=chat, author=ada)
    ada.delete()
    Remark.objects.get().save()
    assert engine.message(remark).items() >= {"role": "user", "author_id": None}.items()


def test_an_erased_author_does_not_come_back(engine, ada, chat):
    remark = Remark.objects.create(chat=chat, author=ada)
    erase_user(str(ada.pk))
    remark.save()
    assert engine.message(remark)["author_id"] is None


def test_a_function_that_raises_still_raises(api):
    with pytest.raises(KeyError):
        Note.objects.create(slug="n", title="{missing}")


def test_a_function_reads_no_replica(engine, other, settings):
    class Replica:
        def db_for_read(self, model, **hints):
            return other

        def db_for_write(self, model, **hints):
            return "default"

    settings.DATABASE_ROUTERS = [Replica()]
    with transaction.atomic():
        remark = Remark.objects.create(chat=Chat.objects.create(title="maps"))
    assert engine.message(remark)["content"] == "On maps"


def test_a_message_brings_its_session_along(engine):
    [chat] = Chat.objects.bulk_create([Chat(title="Stored")])
    chat.title = "Never saved"
    line = Line.objects.create(chat=chat)
    assert engine.session(engine.message(line)["session_id"])["title"] == "Stored"


def test_a_proxy_of_a_mirrored_model_is_followed(engine, line):
    proxy = LineProxy.objects.get()
    proxy.text = None
    proxy.save()
    assert engine.message(line)["content"] == ""
    proxy.delete()
    assert engine.message(line)["status"] == 404


def test_another_alias_is_mirrored_as_it_commits(engine, other, line):
    with transaction.atomic(using=other):
        theirs = Line.objects.using(other).get()
        theirs.text = "Committed"
        theirs.save()
        theirs.text = "Never saved"
        assert engine.message(line)["content"] == "Paris."
    assert engine.message(line)["content"] == "Committed"


def test_a_mirror_can_be_made_by_hand(line):
    stored = []
    mirror.Mirror(Line, {"title": "chat.title"}, stored.append).put(line)
    assert stored == [{"title": "Geography"}]


def test_a_row_that_the_host_restores_is_registered_again(api, chat, line, ada):
    pk = line.pk
    line.delete()
    ok(api.service.delete(f"/users/{ada.pk}"))

    line.pk = pk
    line.save()
    chat.save()

    assert api.user(str(ada.pk)).read(f"/messages/{pk}")["content"] == "Paris."


def test_a_models_parts_are_mirrored_and_go_when_the_row_has_none(api, engine, chat):
    row = SimpleNamespace(parts=[{"text": "Hm", "thought": True}, {"text": "No."}])
    sources = {"message_id": lambda _: "m", "session_id": lambda _: chat.pk, "parts": "parts"}
    store = partial(stores.message, role_follows=False)
    kept = mirror.Mirror(Line, sources | {"role": lambda _: "model"}, store)
    kept.put(row)
    assert [part["type"] for part in engine.message("m")["parts"]] == ["reasoning", "text"]
    row.parts = "Yes."
    kept.put(row)
    assert engine.message("m")["parts"] == [{"type": "text", "text": "Yes."}]
