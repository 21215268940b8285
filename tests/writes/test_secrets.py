import re

import pytest

from chat_engine.api.keys import create_key
from tests.support.api import bad_fields, ok

ADMIN = "/admin/chat_webhooks/endpoint/"
URLS = {
    "https://bot:hunter2@in.example/hook": "https://bot:***@in.example/hook",
    "https://hunter2@in.example/": "https://***@in.example/",
    "https://in.example/h?token=hunter2&hunter2#hunter2": "https://in.example/h?token=***&***#***",
    "https://in.example/services/T01/hunter2Ab3dEf6hIj9kL": "https://in.example/services/T01/***",
    "https://in.example:8443/v1/chat-reaction-events?": "https://in.example:8443/v1/chat-reaction-events?",
}


@pytest.mark.parametrize(("url", "shown"), URLS.items())
def test_a_url_is_shown_masked_and_may_be_put_back_so(api, staff, sql, url, shown):
    assert ok(api.service.put("/webhooks/one", {"url": url}))["url"] == shown
    reader = api.bearer(create_key(name="reader", read_only=True)[1])
    assert [endpoint["url"] for endpoint in reader.all("/webhooks")] == [shown]
    [(pk,)] = sql("SELECT id FROM chat_webhook_endpoints")
    assert "hunter2" not in staff.get(f"{ADMIN}{pk}/change/").text

    ok(api.service.put("/webhooks/one", {"url": shown}))
    form = {"url": shown, "events": "*", "batch_size": 7}
    assert staff.post(f"{ADMIN}{pk}/change/", form).status_code == 302
    assert sql("SELECT url, batch_size FROM chat_webhook_endpoints") == [(url, 7)]

    peer = f"/spaces/{api.space(signed=True)}/peers/one"
    shown = ok(api.service.put(peer, {"url": url, "key": "k"}))["url"]
    assert "hunter2" not in shown
    ok(api.service.put(peer, {"url": shown, "key": "k"}))
    assert sql("SELECT url FROM chat_peers") == [(url.rstrip("/"),)]


def test_a_mask_is_never_stored_and_takes_no_secret_to_another_host(api, staff):
    ok(api.service.put("/webhooks/one", {"url": "https://bot:hunter2@in.example/"}))
    moved = {"url": "https://bot:***@elsewhere.example/"}
    for name in ("one", "new"):
        assert bad_fields(api.service.put(f"/webhooks/{name}", moved)) == ["url"]
    form = moved | {"name": "new", "events": "*", "batch_size": 1}
    assert "stands for a secret" in staff.post(f"{ADMIN}add/", form).text


def test_a_new_secret_is_in_one_page_and_in_no_cookie(server, browser):
    server.run(
        "createsuperuser",
        "--noinput",
        "--username=boss",
        "--email=",
        DJANGO_SUPERUSER_PASSWORD="pw",
    )
    page = browser.new_page()
    page.goto(f"{server.url}/admin/chat_api/servicekey/add/")
    page.fill("[name=username]", "boss")
    page.fill("[name=password]", "pw")
    page.click("[type=submit]")
    page.fill("[name=name]", "analytics")
    with page.expect_response(lambda response: response.request.method == "POST") as answered:
        page.click("[name=_save]")
    secret = page.inner_text(".messagelist code")
    assert re.fullmatch(r"cek_\S{43}", secret)
    assert answered.value.status == 200
    assert "no-store" in answered.value.headers["cache-control"]
    assert "messages" not in [cookie["name"] for cookie in page.context.cookies()]

    page.wait_for_url("**/servicekey/")
    page.reload()
    assert secret not in page.content()
    assert page.get_by_role("link", name="analytics").count() == 1
