"""Runs in the host project, by `django-admin shell`, after the example of docs/django.md."""

import os

from django.contrib.auth import get_user_model
from django.core import checks
from django.db import transaction
from django.test import Client, override_settings

from chat_engine.errors import InvalidRequest, MessageNotFound
from reactions import api

user = get_user_model().objects.get()
message, heard = os.environ["MESSAGE"], []
api.reaction_changed.connect(
    lambda **said: heard.append(said["previous_reaction_type"]), weak=False
)

with transaction.atomic():
    api.react(message, user_id=str(user.pk), reaction_type="none")
    transaction.set_rollback(True)
with transaction.atomic():
    for wrong, error in [
        ({"user_id": "outsider"}, MessageNotFound),
        ({"user_id": 7.5}, InvalidRequest),
    ]:
        try:
            api.react(message, reaction_type="like", **wrong)
            raise AssertionError(wrong)
        except error:
            pass
    assert api.react(message, user_id=str(user.pk), reaction_type="dislike").changed
    assert heard == []
assert heard == ["like"]

browser = Client(enforce_csrf_checks=True)
path = f"/reactions/messages/{message}/reaction"
assert browser.post(path, {"reaction_type": "like"}, "application/json").status_code == 401
browser.force_login(user)
assert browser.post(path, {"reaction_type": "like"}, "application/json").status_code == 403
assert browser.get(f"/reactions/messages/{message}/reactions").json()["my_reaction"] == "dislike"
assert browser.get("/reactions/openapi.json").json()["servers"] == [{"url": "/reactions"}]

# The host's own DRF settings still rule its own view, and not ours.
assert browser.get("/own/").content == b"{'detail': 'mine'}"
assert browser.get("/nowhere").headers["Content-Type"].startswith("text/html")

assert (
    "/staff/chat_insights/dashboard/summary/csv/"
    in browser.get("/staff/chat_insights/dashboard/").text
)
for page in (
    "chat_reactions/feedback",
    "chat_webhooks/endpoint/1/change",
    "chat_emoji/customemoji",
    "chat_insights/review",
    "chat_staff/invitation",
):
    assert (response := browser.get(f"/staff/{page}/")).status_code == 200
    assert "look.css" not in response.text
staff = Client()
staff.force_login(user)
form = {"action": "export_csv", "select_across": 1, "index": 0, "_selected_action": "x"}
assert message.encode() in staff.post("/staff/chat_reactions/feedback/", form).getvalue()

with override_settings(
    USE_TZ=False,
    CHAT_ENGINE_EMOJI_RATE="often",
    CHAT_ENGINE_TYPO=1,
    ROOT_URLCONF="django.contrib.auth.urls",
):
    assert sorted(found.id[-4:] for found in checks.run_checks()) == [
        "E005",
        "E006",
        "E006",
        "E007",
    ]

print(browser.cookies["sessionid"].value)
