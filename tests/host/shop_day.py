"""Runs in the project `shop`, by `django-admin shell`, with a worker beside it."""

import io
import os
from contextlib import suppress

from django.core.management import call_command
from django.db import transaction
from django.test import Client
from shop.models import ChatMessage, Conversation, Person
from shop.tasks import greet

from chat_engine.conversations.models import Message
from reactions import api
from tests.support.waiting import eventually
from webhooks.services import put_endpoint

print(put_endpoint("analytics", url=os.environ["HOOK_URL"])[0].secret)
ada = Person.objects.create_superuser("ada")
browser = Client()
browser.force_login(ada)


def read(row):
    return browser.get(f"/reactions/messages/{row.pk}").json()


def like(row):
    path = f"/reactions/messages/{row.pk}/reaction"
    return browser.post(path, {"reaction_type": "like"}, "application/json").status_code


chat = Conversation.objects.create(title="Geography")
answer = ChatMessage.objects.create(conversation=chat, text="Par", model_name="big")
assert like(answer) == 404
chat.participants.add(ada)
answer.text = "Paris."
answer.save()
assert read(answer).items() >= {"content": "Paris.", "metadata": {"model": "big"}}.items()

with suppress(ZeroDivisionError), transaction.atomic():
    unseen = Conversation.objects.create()
    unseen.participants.add(ada)
    lost = ChatMessage.objects.create(conversation_id=unseen.pk, text="Rolled back")
    raise ZeroDivisionError
assert read(lost)["status"] == 404

older = ChatMessage.objects.bulk_create(
    ChatMessage(conversation=chat, author=ada) for _ in range(31)
)
assert read(older[0])["status"] == 404
for _ in range(2):
    call_command("mirror_rows", stdout=io.StringIO())
assert {like(row) for row in [answer, *older]} == {200}

greet.delay()
eventually(lambda: Person.objects.get().first_name == "Greeted")
for page in ("chat_insights/dashboard", "chat_reactions/feedback", "chat_webhooks/endpoint"):
    assert browser.get(f"/admin/{page}/").status_code == 200
assert browser.get("/admin/chat_insights/dashboard/export/csv/").getvalue().count(b"\n") == 33
eventually(lambda: put_endpoint("analytics")[0].delivered_total == 32)

invited = browser.post(
    "/admin/chat_staff/invitation/", {"email": "r@a.example", "role": "reviewer"}
)
password = dict.fromkeys(["new_password1", "new_password2"], "correct horse battery")
assert (colleague := Client()).post(invited.context_data["link"], password).status_code == 302
assert colleague.get("/admin/chat_insights/review/").context_data["colleagues"][-1] == "r@a.example"
assert colleague.get("/admin/shop/").status_code == 404
assert "staff.join" in browser.get("/admin/chat_audit/entry/").text
assert "chat_engine/" not in browser.get("/admin/password_change/").text
Person.objects.exclude(pk=ada.pk).delete()

seats = Conversation.participants.through.objects
seats.filter(person=ada).delete()
assert like(answer) == 404
seats.create(conversation=chat, person=ada)
assert read(answer)["content"] == "Paris."
ada.conversation_set.clear()
assert like(answer) == 404
ChatMessage.objects.filter(pk=older[0].pk).delete()
assert Message.objects.count() == 31
call_command("dumpdata", output="dump.json", natural_foreign=True, exclude=["contenttypes", "auth"])
ada.delete()
assert api.get_counts([answer.pk])[answer.pk].likes == 0
chat.delete()
assert not Message.objects.exists()
