from playwright.sync_api import expect

from tests.support.browsing import join, watched_page


def test_staff_set_a_tracing_tool_up_on_a_phone(browser, server, receiver):
    def check_key(request):
        request.answer(200 if request.headers["Authorization"] == "Bearer right" else 401)

    receiver.behave = check_key
    with watched_page(browser) as page:
        join(page, server, "owner")
        page.set_viewport_size({"width": 375, "height": 800})
        page.goto(f"{server.url}/admin/chat_webhooks/endpoint/add/")
        expect(page.get_by_label("Kind")).to_have_value("webhook")
        for of_another_kind in ("Project", "Inbox URL", "Excerpts"):
            expect(page.get_by_label(of_another_kind)).to_be_hidden()
        page.get_by_label("Name:", exact=True).fill("traces")
        page.get_by_label("Kind").select_option("phoenix")
        expect(page.get_by_label("Batch size")).to_be_hidden()
        expect(page.get_by_label("Retry")).to_be_checked()
        page.get_by_label("Project").fill("shop")
        page.get_by_label("URL:", exact=True).fill(receiver.url)

        for key, outcome in [("wrong", "refused the key"), ("right", "went through")]:
            page.get_by_label("Headers").fill(f"Authorization: Bearer {key}")
            page.get_by_role("button", name="Save and continue").click()
            expect(page.get_by_label("Headers")).to_have_value("Authorization: ***")
            assert f"Bearer {key}" not in page.content()
            page.get_by_role("button", name="Send test event").click()
            expect(page.locator(".messagelist")).to_contain_text(outcome)

        assert receiver.accepted[0].path == "/hook/v1/projects/shop"
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
