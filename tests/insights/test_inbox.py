import re

from axe_playwright_python.sync_playwright import Axe
from django.contrib.auth.models import Permission
from playwright.sync_api import expect

from tests.support.api import bad_fields, ok, refused
from tests.support.browsing import join, watched_page
from tests.support.traces import tables_that_mention

INBOX = "/admin/chat_insights/review/"
LONG_ID = "chatcmpl-" + "9x" * 30
MARKDOWN = (
    "# Plan\n\nUse **an index**.\n\n![chart](https://pixel.example/a.png) "
    "<script>alert(1)</script> [x](javascript:alert(1))"
)


def review(api, message, **body):
    return api.service.put(f"/messages/{message}/review", body)


def states(api):
    return [row["review"] and row["review"]["status"] for row in api.service.all("/feedback")]


def test_a_new_dislike_reopens_what_was_resolved_but_not_what_was_ignored(api):
    message = api.message()
    ok(api.user("a").react(message, "dislike"))
    assert states(api) == [None]
    assert review(api, message, status="resolved", note="Fixed").status_code == 201
    ok(api.user("b").react(message, "like"))
    assert states(api) == ["resolved"] * 2
    ok(api.user("b").react(message, "dislike"))
    assert states(api) == ["open"] * 2
    assert len(api.service.all("/feedback?review=open")) == 2
    assert ok(review(api, message, status="ignored"))["note"] == "Fixed"
    ok(api.user("c").react(message, "dislike"))
    assert states(api) == ["ignored"] * 3
    assert bad_fields(review(api, message, status="done")) == ["status"]
    refused(review(api, "unknown", status="open"), 404, "MESSAGE_NOT_FOUND")


def test_erasure_and_deletion_take_notes_and_corrections(api, sql):
    session = api.session(visibility="public")
    asked = api.message(session, role="user", author_id="ann")
    answers = [api.message(session), api.message(session, parent_message_id=asked), api.message()]
    ok(api.user("ann").react(answers[0], "dislike"))
    for answer in answers:
        ok(review(api, answer, note="tell-tale", correction="tell-tale"))
    ok(api.service.delete("/users/ann"))
    assert sql("SELECT count(note), count(correction) FROM chat_reviews") == [(1, 1)]
    ok(api.service.delete(f"/messages/{answers[2]}"))
    assert tables_that_mention("tell-tale", sql) == []


def test_reading_and_reviewing_each_need_their_permission(api, client, django_user_model):
    message = api.message(content="A private answer")
    ok(api.user("a").react(message, "dislike", comment="Bad"))
    client.force_login(user := django_user_model.objects.create(username="u", is_staff=True))
    seen = []
    for codename in ("view_feedback", "view_message", "change_review"):
        assert client.post(f"{INBOX}{message}/", {"status": "resolved"}).status_code == 403
        user.user_permissions.add(Permission.objects.get(codename=codename))
        seen.append(
            [text in client.get(INBOX).text for text in ("Bad", "A private answer", "Resolve<")]
        )
    assert seen == [[True, False, False], [True, True, False], [True, True, True]]
    assert client.post(f"{INBOX}{message}/", {"status": "resolved"}).status_code == 302


def test_each_figure_leads_to_as_many_votes(api, staff):
    for number, model in enumerate(["big", "big", "small", None]):
        message = api.message(metadata={"model": model})
        ok(
            api.user("a").react(
                message, "dislike" if number else "like", tags=["long"] * (number > 1)
            )
        )
    page = staff.get("/admin/?metadata.none=").context
    counted = [(group.total, link) for group, link in page["compared"]]
    counted += [(tag.dislikes, link) for tag, link in page["tags"]]
    counted += [(bar.group.total, link) for bar, link in page["bars"][-2:]]
    counted += [(3, page["links"]["dislike"])]
    assert [len(staff.get(INBOX + link).context["items"]) for _, link in counted] == [
        n for n, _ in counted
    ]
    assert len(counted) == 7


def test_the_weeks_bad_answers_are_worked_through_by_keyboard(server, browser):
    api = server.api
    session = api.session(visibility="public", metadata={"tenant": "acme"})
    question = api.message(session, role="user", content="Why is it slow?")
    draft = {"session_id": session, "role": "assistant", "parent_message_id": question}
    ok(
        api.service.put(
            f"/messages/{LONG_ID}",
            draft | {"content": MARKDOWN, "metadata": {"llm": {"model": "tiny"}}},
        )
    )
    other = api.message(session, **draft | {"content": "Buy a faster disk."})
    for message in (LONG_ID, other):
        ok(api.user("ann").react(message, "dislike", comment="No"))

    with watched_page(browser) as page:
        join(page, server, "owner")
        page.goto(f"{server.url}{INBOX}")
        page.get_by_label("Add a filter").fill("session.metadata.tenant=acme")
        page.keyboard.press("Enter")
        expect(page.locator(".item")).to_have_count(2)
        assert Axe().run(page, "#content").response["violations"] == []
        page.keyboard.type("jnOff topic, just ignore")
        page.keyboard.press("Escape")
        page.keyboard.press("i")
        expect(page.locator(".item")).to_have_count(1)
        expect(page.locator(".item")).to_be_focused()
        page.keyboard.press("o")

        chosen = page.locator("#chosen")
        expect(chosen.locator("strong")).to_have_text("an index")
        expect(chosen.get_by_role("row")).to_have_text(re.compile(r"llm.model\s*tiny"))
        expect(chosen.locator("img, script, [href^=javascript]")).to_have_count(0)
        expect(chosen.locator(".branches a")).to_have_count(2)
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        chosen.get_by_title(f"Copy {LONG_ID}").click()
        assert page.evaluate("navigator.clipboard.readText()") == LONG_ID
        assert Axe().run(page, "#content").response["violations"] == []
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360

        page.get_by_label("The answer as it should have been").fill("Add\nan index.")
        page.get_by_role("button", name="Resolve").click()
        expect(page.get_by_text("Nothing to read")).to_be_visible()
    reviews = [row["review"] for row in api.service.all(f"/feedback?session_id={session}")]
    assert [(each["status"], each["note"], each["correction"]) for each in reviews] == [
        ("ignored", "Off topic, just ignore", None),
        ("resolved", None, "Add\nan index."),
    ]
