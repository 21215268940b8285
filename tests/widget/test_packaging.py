import json
import re
import subprocess
import tarfile
from importlib.metadata import version

import requests
from playwright.sync_api import expect

from tests.support.api import ok
from tests.support.images import image
from tests.support.packaging import ROOT
from tests.support.processes import program
from tests.widget.pages import bar, sent

RELEASED = """api bar chat-reactions chips dom manager message page passage-list passages picker
    reason stream styles types"""
STRICT_PAGE = """<!doctype html><html lang="fr"><meta charset="utf-8"><title>Host</title>
<meta http-equiv="Content-Security-Policy" content="{policy}; require-trusted-types-for 'script'">
<script type="module" src="{engine}/widget/chat-reactions.js"></script>
<p id="t">Hello, <b>world</b></p>{bar}"""


def test_a_bar_needs_three_small_files_and_the_picker_waits_for_its_use(visit, message):
    page = visit("alice", f'<p id="t" lang="ru">{bar(message, "for=t")}</p>')
    page.locator("[part=like]").click()
    files = [line.split()[1] for line in sent(page, r"\.js$")]
    assert len(files) == 3
    assert sum(len(requests.get(url, stream=True).raw.read()) for url in files) < 25_000
    page.locator("[part=add]").click()
    expect(page.get_by_role("dialog")).to_be_visible()
    assert len(sent(page, r"\.js$")) == 4


def test_the_released_addresses_still_load(server, visit):
    page = visit("alice", "")
    for name in RELEASED.split():
        assert page.evaluate(f"import('{server.url}/widget/{name}.js').then(() => true)")


def test_it_works_under_the_documented_policy(server, api, site, visit):
    space = api.space({"alice": "owner"}, quick_emoji=[])
    ok(api.service.upload(space, "blob", image()))
    ok(api.service.review(space, "blob", "approved"))
    message = api.message(api.session(space_id=space, visibility="space"))
    policy = re.search(
        r"Content-Security-Policy: (.*?)```", (ROOT / "docs/widget.md").read_text(), re.S
    )[1]
    policy = policy.replace("https://reactions.example.com", server.url).replace("\n", "")
    policy = policy.replace("https://live.example.com", f"http://127.0.0.1:{server.port + 1}")
    page, complaints = visit("nobody", ""), []
    page.on(
        "console", lambda line: "Content Security" in line.text and complaints.append(line.text)
    )
    attributes = f'for="t" token="{api.token("alice")}"'
    site.page = STRICT_PAGE.format(
        policy=f"default-src 'none'; {policy}", engine=server.url, bar=bar(message, attributes)
    )
    page.reload()
    page.locator("[part=add]").click()
    expect(page.locator(".results button").first).to_be_visible()
    ok(api.user("alice").add(":blob:", message_id=message, block_id="main", start=7, end=12))
    expect(page.locator("[part=passage] img")).to_have_js_property("naturalWidth", 32)
    expect(page.locator("[part=like]")).to_have_css("cursor", "pointer")
    assert complaints == []


def test_the_npm_package_is_safe_to_import_on_a_server(tmp_path):
    subprocess.run(
        [program("npm"), "pack", "--silent", "--pack-destination", tmp_path], cwd=ROOT, check=True
    )
    with tarfile.open(next(tmp_path.glob("*.tgz"))) as packed:
        packed.extractall(tmp_path / "node_modules", filter="data")
    package = (tmp_path / "node_modules/package").rename(
        tmp_path / "node_modules/chat-engine-reactions"
    )
    described = json.loads((package / "package.json").read_text())
    assert (package / described["types"]).exists()
    assert described["version"] == version("chat-engine-reactions")
    script = (
        "import { configure } from 'chat-engine-reactions'; configure({ token: 't', locale: 'fr' })"
    )
    subprocess.run([program("node"), "--input-type=module", "-e", script], cwd=tmp_path, check=True)
