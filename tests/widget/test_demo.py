import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.api import refused
from tests.support.browsing import open_admin, watched_page

pytestmark = pytest.mark.slow
expect.set_options(timeout=30_000)


def test_a_click_shows_its_webhook_and_users_can_be_switched(demo, browser):
    with watched_page(browser) as page:
        page.goto(demo.url)
        page.get_by_role("button", name="Like", exact=True).first.click()
        newest = page.locator("#arrivals li").first
        expect(newest).to_contain_text("previous_reaction_type: null")
        page.get_by_label("You are").select_option("demo-teammate")
        liked = page.get_by_role("button", name="Like, 1")
        expect(liked).to_have_attribute("aria-pressed", "false")
        liked.click()
        expect(newest).to_contain_text('user_id: "demo-teammate"')


def test_a_streamed_answer_is_disliked_and_leads_to_the_inbox(demo, browser):
    with open_admin(browser, demo) as page:
        page.goto(demo.url)
        page.get_by_role("button", name="Ask:").click()
        answer = page.locator("article.assistant", has_text="three kinds")
        answer.locator("[part=dislike]").click()
        expect(answer.locator("em")).to_have_text("each counts its own scans")
        page.get_by_role("link", name="the inbox").click()
        expect(page.locator(".item").first).to_contain_text("Which indexes can I drop?")
        expect(page.locator(".item").first).to_contain_text("Invalid ones")


def test_tokens_go_to_no_other_host_name(demo):
    path = "/demo/token/demo-user"
    assert "token" in demo.api.nobody.read(path)
    assert "ALLOWED_HOSTS" in refused(
        demo.api.nobody.get(path, headers={"Host": "other.example"}), 400
    )


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 320)])
def test_axe_finds_nothing_and_nothing_overflows(demo, browser, scheme, width):
    def check():
        assert Axe().run(page).response["violations"] == []
        assert page.evaluate("document.documentElement.scrollWidth") == width

    with watched_page(
        browser, color_scheme=scheme, viewport={"width": width, "height": 700}
    ) as page:
        page.goto(f"{demo.url}/demo")
        page.get_by_label("You are").select_option(
            "demo-user" if scheme == "dark" else "demo-moderator"
        )
        page.get_by_text("Custom emoji").click()
        page.locator("[part=dislike]").last.click()
        expect(page.get_by_role("form", name="What went wrong?")).to_be_visible()
        page.get_by_role("button", name="tada, 2").hover()
        check()
        page.get_by_role("button", name="Add reaction").first.click()
        expect(page.get_by_role("button", name="grinning", exact=True)).to_be_visible()
        check()
