import re
from html import unescape

import pytest

from tests.support.api import bad_fields, ok, refused

INBOX = "/admin/chat_insights/review/"


@pytest.fixture
def answers(api):
    made = [api.message() for _ in range(3)]
    for message in made:
        ok(api.user("ann").react(message, "dislike"))
    return made


def reviews(api, *fields):
    rows = api.service.all("/feedback")[::-1]
    return [row["review"] and tuple(row["review"][name] for name in fields) for row in rows]


def form_in(page):
    """The review's fields, as a browser would send them."""
    form = re.search(r'<form class="review said".*?</form>', page.text, re.DOTALL)[0]
    hidden = re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', form)
    texts = re.findall(r'<textarea name="(\w+)".*?>\n(.*?)</textarea>', form, re.DOTALL)
    return {name: unescape(value) for name, value in hidden + texts}


def ticked(client):
    return re.findall(r'name="answer" value="(.*?)"', client.get(INBOX).text)[::-1]


def undo_in(page):
    return {"mark": re.search(r'name="mark" value="(.*?)"', page.text)[1]}


def test_a_version_guards_a_review(api, colleague, answers):
    colleague("rita", "reviewer")
    path = f"/messages/{answers[0]}/review"
    assert ok(api.service.put(path, {"assignee": "rita", "version": 0}))["version"] == 1
    assert ok(api.service.put(path, {"assignee": "rita"}))["version"] == 1
    assert ok(api.service.put(path, {"note": "Mine", "version": 1}))["version"] == 2
    refused(api.service.put(path, {"note": "Late", "version": 1}), 409)
    refused(api.service.put(f"/messages/{answers[1]}/review", {"version": 1}), 409)
    assert bad_fields(api.service.put(path, {"assignee": "a stranger"})) == ["assignee"]
    assert reviews(api, "assignee", "note") == [("rita", "Mine"), None, None]
    assert api.service.read("/stats?assignee=rita")["totals"]["dislikes"] == 1

    ok(api.service.delete("/users/ann"))
    refused(api.service.put(path, {"note": "Mine", "version": 2}), 409)


def test_the_second_reviewer_is_shown_the_change_and_keeps_their_words(api, colleague, answers):
    first, second = colleague("rita", "reviewer"), colleague("sam", "reviewer")
    page, action = f"/admin/chat_insights/dashboard/{answers[0]}/", f"{INBOX}{answers[0]}/"
    hers, his = form_in(first.get(page)), form_in(second.get(page))
    first.post(action, hers | {"status": "open", "note": "Ask legal", "correction": "Four."})

    again = second.post(action, his | {"status": "resolved", "note": "<b>Done</b>"})
    assert again.status_code == 409
    assert "rita left open" in again.text
    assert "Its note now: Ask legal" in again.text
    assert reviews(api, "status", "note", "correction")[0] == ("open", "Ask legal", "Four.")

    second.post(action, form_in(again) | {"status": "resolved"})
    assert reviews(api, "status", "note", "correction")[0] == ("resolved", "<b>Done</b>", "Four.")
    assert re.findall(r"</time> (.*?)</li>", first.get(page).text) == [
        "sam: resolved, changed the note",
        "rita: left open, changed the note, changed the correction",
    ]


def test_words_outlast_a_refusal_and_a_deleted_answer(api, colleague, answers):
    reviewer, action = colleague("rita", "reviewer"), f"{INBOX}{answers[0]}/"
    too_long = reviewer.post(action, {"status": "resolved", "note": "n" * 2001})
    assert (too_long.status_code, form_in(too_long)["note"]) == (400, "n" * 2001)
    ok(api.service.delete(f"/messages/{answers[0]}"))
    assert "An hour's work" in reviewer.post(action, {"correction": "An hour's work"}).text


def test_many_are_decided_at_once_and_undone(api, colleague, answers):
    reviewer = colleague("rita", "reviewer")
    boxes = ticked(reviewer)
    assert re.search(r'class="badge".*?>3<', reviewer.get("/admin/").text)
    ok(api.service.put(f"/messages/{answers[0]}/review", {"note": "Meanwhile"}))

    page = reviewer.post(f"{INBOX}many/", {"answer": boxes, "status": "resolved"}, follow=True)
    assert "2 answers are resolved" in page.text
    assert "1 had been changed by someone else" in page.text
    assert re.search(r'class="badge".*?>1<', page.text)

    ok(api.service.put(f"/messages/{answers[1]}/review", {"status": "ignored"}))
    reviewer.post(f"{INBOX}many/", undo_in(page))
    assert reviews(api, "status") == [("open",), ("ignored",), ("open",)]
    assert "Nothing to undo" in reviewer.post(f"{INBOX}many/", undo_in(page), follow=True).text


def test_undo_does_not_hide_a_dislike_that_reopened_an_answer(api, colleague, answers):
    reviewer = colleague("rita", "reviewer")
    ok(api.service.put(f"/messages/{answers[0]}/review", {"status": "resolved"}))
    ok(api.user("bob").react(answers[0], "dislike"))
    page = reviewer.post(f"{INBOX}{answers[0]}/", {"status": "ignored"}, follow=True)
    reviewer.post(f"{INBOX}many/", undo_in(page))
    assert reviews(api, "status")[0] == ("open",)


def test_assigned_answers_are_in_a_colleagues_own_list(api, colleague, answers):
    rita, sam = colleague("rita", "reviewer"), colleague("sam", "reviewer")
    viewer = colleague("vic", "viewer")
    assert rita.get(INBOX).context["colleagues"] == ["rita", "sam"]
    form = {"answer": ticked(rita)[:2], "assign": "", "assignee": "sam"}
    assert viewer.post(f"{INBOX}many/", form).status_code == 403
    rita.post(f"{INBOX}many/", form)
    _, count, link, _ = sam.get(INBOX).context["tabs"][1]
    assert (count, len(sam.get(INBOX + link).context["items"])) == ("2", 2)
