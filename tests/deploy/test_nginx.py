import pytest
import requests
from playwright.sync_api import expect

from tests.support.api import Api, Caller, ok, refused
from tests.support.images import image
from tests.support.packaging import ROOT
from tests.support.processes import JWT_SECRET, Process, free_port, listens, over_http, program
from tests.support.streams import Stream
from tests.support.tls import self_signed
from tests.widget.pages import bar, settle

pytestmark = pytest.mark.slow

MAIN = """
daemon off; master_process off; pid nginx.pid; error_log /dev/stderr; events {{}}
http {{
    access_log /dev/stdout;
    client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    {site}
}}
"""


@pytest.mark.parametrize("prefix", ["", "/reactions"])
def test_the_example_carries_the_api_the_admin_and_streams(
    installation, tmp_path, monkeypatch, browser, prefix
):
    nginx, port, stream_port = program("nginx"), free_port(), free_port()
    url = f"https://127.0.0.1:{port}{prefix}"
    self_signed(certificate := tmp_path / "own.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    site = (ROOT / "deploy/nginx.conf").read_text()
    for theirs, ours in [
        ("listen 443", f"listen 127.0.0.1:{port}"),
        ("location /", f"location {prefix}/"),
        (":8000", f":{installation.port}"),
        (":8001", f":{stream_port}"),
        ("/etc/ssl/chat-engine.pem", str(certificate)),
    ]:
        site = site.replace(theirs, ours)
    (tmp_path / "nginx.conf").write_text(MAIN.format(site=site))
    proxy = Process([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "/dev/stderr"])
    installation.processes.append(proxy)
    installation.env |= {
        "CHAT_ENGINE_HTTPS": "true",
        "CHAT_ENGINE_PATH_PREFIX": prefix,
        "CHAT_ENGINE_ALLOWED_HOSTS": "127.0.0.1",
        "CHAT_ENGINE_STREAM_URL": f"{url}/live",
    }
    installation.serve("--stream-port", str(stream_port))
    proxy.wait_until(lambda: listens(port))

    api = Api(over_http(url), installation.api.key, JWT_SECRET)
    session = api.session(visibility="public")
    with Stream.of(api.user("alice"), f"/sessions/{session}") as stream:
        assert stream.url.startswith(f"{url}/live?ticket=")
        ok(api.user("bob").react(api.message(session), "like"))
        assert stream.next()["likes"] == 1
    login = requests.get(f"{url}/admin/login/")
    assert "Secure" in login.headers["Set-Cookie"]
    assert "max-age" in login.headers["Strict-Transport-Security"]
    proxy.wait_for("/admin/login/")
    assert "ticket" not in proxy.output

    use_the_pages(installation, api, browser, url)
    checked = installation.run("check", "--deploy", "--fail-level", "WARNING")
    assert checked.returncode == 0, checked.stderr


def use_the_pages(installation, api, browser, url):
    """Nothing that they load or lead to is missing, or lies outside the address."""
    installation.run(
        "createsuperuser",
        "--noinput",
        "--username=boss",
        "--email=",
        DJANGO_SUPERUSER_PASSWORD="pw",
    )
    space = api.space()
    ok(api.service.upload(space, "blob", image()))
    ok(api.service.review(space, "blob", "approved"))
    message = api.message(api.session(space_id=space, visibility="public"))
    with browser.new_context(ignore_https_errors=True) as context:
        page, loaded = context.new_page(), []
        page.on("response", lambda answer: loaded.append((answer.url, answer.status < 400)))
        page.goto(f"{url}/admin")
        page.get_by_label("Username").fill("boss")
        page.get_by_label("Password").fill("pw")
        page.get_by_role("button", name="Log in").click()
        page.wait_for_url(f"{url}/admin/")
        assert all(
            link.startswith(url) for link in page.evaluate("[...document.links].map(String)")
        )

        page.add_script_tag(url=f"{url}/widget/chat-reactions.js", type="module")
        page.evaluate(
            "html => document.body.innerHTML = html", bar(message, f"token={api.token('alice')}")
        )
        settle(page, lambda: any("ticket=" in address for address, _ in loaded))
        ok(api.user("bob").add(":blob:", message_id=message))
        expect(page.locator("[part=chip] img")).to_have_js_property("naturalWidth", 32)
        with Stream.of(api.service, f"/spaces/{space}") as stream:
            ok(api.user("cy").add(":blob:", message_id=message))
            assert stream.next()["emoji"][0]["image_url"].startswith(f"{url}/emoji-images/")
    assert [
        each
        for each in loaded
        if not (each[0].startswith(url) and each[1]) and "favicon" not in each[0]
    ] == []


def test_a_proxy_may_strip_the_prefix_and_a_probe_needs_none(installation):
    installation.env["CHAT_ENGINE_PATH_PREFIX"] = "reactions/"
    installation.serve("--only=web", "--workers=1")
    nobody = Caller(over_http(installation.url), {})
    assert "/reactions/docs" in refused(nobody.get("/openapi.json"), 404)
    stripped = nobody.get("/openapi.json", headers={"X-Forwarded-For": "127.0.0.1"})
    assert ok(stripped)["servers"] == [{"url": "/reactions"}]
    ok(nobody.get("/readyz"))
