import re
import subprocess
from html import unescape
from pathlib import Path

from django.contrib.auth.models import Permission

from tests.support.api import ok
from tests.support.browsing import join, open_admin, watched_page

DASHBOARD = "/admin/chat_insights/dashboard/"
MARKUP = "<img src=x onerror=alert(1)>"


def test_the_admin_opens_on_the_answers(demo, browser):
    with open_admin(browser, demo) as page:
        headlines = page.locator(".headlines").inner_text()
        assert "model sample-large fell from" in page.locator("#finding").inner_text()
        assert re.search(r"Weakest model\s+sample-small", headlines)
        assert page.locator(".bar").count() == 30
        page.get_by_label("Compare by").fill("prompt_version")
        page.get_by_role("button", name="Show").click()
        page.get_by_role("heading", name="By prompt_version").wait_for()


def test_markup_stays_text_from_the_dashboard_to_erasure(demo, browser):
    api = demo.api
    session = api.session(visibility="public", title=MARKUP)
    api.message(session, role="user", content="The question")
    message = api.message(session, content=MARKUP, metadata={"model": MARKUP})
    ok(api.user(MARKUP).react(message, "dislike", comment=f"{MARKUP}!", tags=[MARKUP]))
    with open_admin(browser, demo) as page:
        assert MARKUP in page.locator("#comparison").inner_text()
        page.get_by_role("link", name=f"{MARKUP}!").click()
        assert f"{MARKUP}!" in page.locator("#chosen").inner_text()
        assert "The question" in page.locator(".user").inner_text()

        page.get_by_role("link", name="Reactions", exact=True).click()
        assert f"{MARKUP}!" in page.locator("#result_list").inner_text()

        page.get_by_role("link", name="User data").click()
        page.get_by_label("User id").fill(MARKUP)
        page.get_by_role("button", name="Look up").click()
        page.get_by_label("I understand").check()
        page.get_by_role("button", name="Erase this user").click()
        page.get_by_text("The user was erased.").wait_for()
    assert api.service.counts(message) == (0, 0)


def test_one_of_one_does_not_outrank_95_of_100(api, staff, sql):
    ok(api.user("a").react(api.message(metadata={"model": "lucky"}), "like"))
    sql(
        "INSERT INTO message_reactions (message_id, user_id, reaction_type) SELECT %s, n, "
        "CASE WHEN n <= 95 THEN 'like' ELSE 'dislike' END FROM generate_series(1, 100) n",
        api.message(metadata={"model": "proven"}),
    )
    assert re.findall(r"<td>(lucky|proven)</td>", staff.get(DASHBOARD).text) == ["proven", "lucky"]


def test_empty_states_and_bad_filters_say_what_to_do(api, staff):
    assert "No reactions yet" in staff.get(DASHBOARD).text
    ok(api.user("a").react(api.message(), "like"))
    assert "No reactions match" in staff.get(f"{DASHBOARD}?first=2020-01-01&last=2020-02-01").text
    assert "Enter a valid date" in staff.get(f"{DASHBOARD}?first=soon").text
    assert "10 years" in staff.get(f"{DASHBOARD}?first=0001-01-01").text


def test_staff_see_only_what_their_permissions_cover(api, client, django_user_model):
    message = api.message(content="A private answer")
    ok(api.user("a").react(message, "dislike", comment="Bad"))
    analyst = django_user_model.objects.create(username="analyst", is_staff=True)
    client.force_login(analyst)
    assert client.get(DASHBOARD).status_code == 403
    assert "Like rate" not in client.get("/admin/").text

    analyst.user_permissions.add(Permission.objects.get(codename="view_feedback"))
    page = client.get(DASHBOARD).text
    assert "Bad" in page
    assert "Webhook health" not in page
    assert "A private answer" not in page + client.get("/admin/chat_reactions/feedback/").text
    for path in (
        f"{DASHBOARD}{message}/",
        f"{DASHBOARD}export/labels/",
        "/admin/chat_users/userdata/",
    ):
        assert client.get(path).status_code == 403


def test_with_many_votes_the_page_opens_first_and_then_fills_in(demo, browser):
    crowd = (
        "INSERT INTO message_reactions (message_id, user_id, reaction_type) "
        "SELECT %s, n, 'like' FROM generate_series(1, 20000) n"
    )
    with demo.connect() as db:
        db.execute(crowd, [demo.api.message()])
    with open_admin(browser, demo) as page:
        assert 'class="track"' not in page.request.get(page.url).text()
        page.locator("#comparison .track").first.wait_for()
        assert page.get_by_role("status").count() == 0


def test_filters_are_chips_that_go_along_to_other_pages(api, staff):
    ok(api.user("a").react(api.message(metadata={"model": "x"}), "dislike"))
    page = staff.get(DASHBOARD, {"where": "model=x"})
    week = {name: link for name, link, _ in page.context["form"].presets()}["7 days"]
    page = staff.get(DASHBOARD + week)
    inbox = staff.get(unescape(re.search(r'href="([^"]*)">Inbox', page.text)[1]))
    assert len(inbox.context["items"]) == 1
    assert {"metadata.model", "From"} < {name for name, _, _ in inbox.context["form"].chips()}
    assert "NAME=VALUE" in staff.get(DASHBOARD, {"where": "model!=x"}).text
    assert "NAME=VALUE" in api.service.get("/stats?metadata.model!=x").text


def test_an_empty_installation_shows_steps_that_work(installation, browser):
    installation.serve()
    with watched_page(browser) as page:
        join(page, installation, "owner")
        steps = "\n".join(page.locator(".start pre").all_inner_texts())
        path = f"{Path(installation.command).parent}:{installation.env['PATH']}"
        subprocess.run(["sh", "-ec", steps], env=installation.env | {"PATH": path}, check=True)
        page.reload()
        assert page.locator(".start").count() == 0
        page.get_by_role("link", name="Inbox 1").click()
        assert "2 + 2?" in page.locator(".item").inner_text()
