"""The index against the reference PDS."""

import re
import secrets

import pytest
import requests
from playwright.sync_api import expect

from tests.atproto.community import HEART, PARTY, Community
from tests.atproto.repos import REACTIONS
from tests.outside import pds
from tests.support.api import ok
from tests.support.images import image
from tests.support.packaging import ROOT
from tests.support.processes import Installation
from tests.support.receiver import Receiver
from tests.support.waiting import eventually

PAGE = """
    <chat-reactions message-id="{post}"></chat-reactions>
    <script type="module">
      import {{ AtpAgent }} from "/agent.js";
      import {{ configure }} from "{engine}/widget/chat-reactions.js";
      const agent = new AtpAgent({{ service: "{pds}" }});
      await agent.login({{ identifier: "{did}", password: "password" }});
      configure({{ atproto: agent }});
    </script>
"""


class Person:
    def __init__(self, url):
        self.url, self.headers, name = url, {}, f"u{secrets.token_hex(4)}"
        account = {"handle": f"{name}.test", "email": f"{name}@example.com", "password": "password"}
        made = self.call("server.createAccount", **account)
        self.did, self.headers = made["did"], {"Authorization": f"Bearer {made['accessJwt']}"}

    def call(self, method, *, options=(), **body):
        options = {"json": body or None, "headers": self.headers, **dict(options)}
        answer = requests.post(f"{self.url}/xrpc/com.atproto.{method}", **options)
        assert answer.ok, answer.text
        return answer.content and answer.json()

    def write(self, record):
        return self.call(
            "repo.createRecord", repo=self.did, collection=record["$type"], record=record
        )["uri"]

    def change(self, uri, record=None):
        collection, rkey = uri.split("/")[3:]
        where = {"repo": self.did, "collection": collection, "rkey": rkey}
        self.call("repo.putRecord", record=record, **where) if record else self.call(
            "repo.deleteRecord", **where
        )

    def upload(self, data):
        options = {"data": data, "headers": self.headers | {"Content-Type": "image/png"}}
        return self.call("repo.uploadBlob", options=options)["blob"]


@pytest.fixture
def world(installation, tmp_path):
    with pds.running(tmp_path) as (url, directory):
        installation.env |= {
            "CHAT_ENGINE_ATPROTO_FIREHOSE_URL": url.replace("http", "ws"),
            "CHAT_ENGINE_ATPROTO_PLC_URL": directory,
            "CHAT_ENGINE_CORS_ORIGINS": "*",
        }
        installation.serve("--only", "web")
        community = Community(installation.api)
        community.worker = installation.start("serve", "--only", "worker")
        eventually(lambda: "atproto_lag_seconds" in community.service.get("/metrics").text)
        community.pds, community.people = url, [Person(url) for _ in range(3)]
        for person, role in zip(community.people, ["member", "member", "moderator"], strict=True):
            community.admit(person.did, role)
        yield community


def test_a_click_becomes_a_record_a_count_elsewhere_and_a_webhook(
    installation, world, browser, receiver
):
    ann, bob, _ = world.people
    installation.start("serve", "--only", "streams", "--port", str(installation.port)).wait_for(
        "Ready"
    )
    bob.write(world.reaction(bob.did, HEART))
    world.reaches("❤️")
    ok(world.service.put("/webhooks/emoji", {"url": receiver.url, "events": ["emoji.added"]}))
    bundle = pds.bundled_agent()

    def show(person):
        names = {
            "post": world.post,
            "engine": installation.url,
            "pds": world.pds,
            "did": person.did,
        }
        html = PAGE.format(**names).encode()
        with Receiver() as site:
            site.behave = lambda request: (
                request.answer(200, bundle, Content_Type="text/javascript")
                if request.path.endswith(".js")
                else request.answer(200, html, Content_Type="text/html; charset=utf-8")
            )
            page = browser.new_context().new_page()
            page.goto(site.url)
            expect(chip := page.get_by_role("button").filter(has_text="❤️")).to_contain_text("1")
        return chip

    own, other = show(ann), show(bob)
    own.click()
    expect(other).to_contain_text("2")
    listed = f"{world.pds}/xrpc/com.atproto.repo.listRecords?repo={ann.did}&collection={REACTIONS}"
    [record] = requests.get(listed).json()["records"]
    assert record["value"]["emoji"] == {"type": "unicode", "value": HEART}
    assert [(p["user_id"], p["emoji"]) for p in receiver.wait_for(1)] == [(ann.did, "❤️")]

    own.click()
    expect(other).to_contain_text("1")
    assert requests.get(listed).json()["records"] == []


def test_the_manuals_scope_allows_what_the_widget_asks_for(world):
    [scope] = re.findall(r"```text\n(atproto .*)", (ROOT / "docs/atproto.md").read_text())
    ann, asked = world.people[0], world.api.nobody.read("/atproto/token")
    tokens = [asked, asked | {"aud": f"{asked['aud']}#chat"}]
    writes = [{"collection": REACTIONS, "action": action} for action in ("create", "delete")]
    other = asked | {"lxm": "app.bsky.feed.getTimeline"}
    assert pds.allows(scope, [*tokens, *writes, other]) == [True] * 4 + [False]
    for query in tokens:
        url = f"{world.pds}/xrpc/com.atproto.server.getServiceAuth"
        token = ok(requests.get(url, query, headers=ann.headers))["token"]
        assert ok(world.api.bearer(token).post("/atproto/token"))["user_id"] == ann.did


def test_a_silent_gap_is_seen_and_another_apps_commit_is_none(installation, world):
    ann, bob, _ = world.people
    post = {"$type": "com.example.post", "text": "Hi"}
    ann.write(world.reaction(ann.did)), bob.write(world.reaction(bob.did))
    world.reaches("👍", "👍")
    world.worker.kill()
    ann.write(world.reaction(ann.did, HEART))
    with installation.connect() as db:
        # Past that frame, as if the relay had dropped it.
        db.execute("UPDATE chat_atproto_stream SET cursor = cursor + 1, lease_holder = NULL")
        # Reading Bob's repository would mend this.
        db.execute("DELETE FROM chat_atproto_records WHERE account_id = %s", [bob.did])
        bob.write(post), bob.write(world.reaction(bob.did, PARTY)), ann.write(post)
        installation.start("serve", "--only", "worker")
        world.reaches("👍", "👍", "❤️", "🎉")
        found = db.execute("SELECT FROM chat_atproto_records WHERE account_id = %s", [bob.did])
        assert found.rowcount == 1


def test_the_lifecycle_with_a_consumer_killed_on_the_way(installation, world, tmp_path_factory):
    ann, bob, moderator = world.people
    first, _ = [ann.write(world.reaction(ann.did)) for _ in range(2)]
    changed = bob.write(world.reaction(bob.did))
    world.reaches("👍", "👍")
    world.worker.kill()
    ann.change(first)
    bob.change(changed, world.reaction(bob.did, PARTY))
    bob.write(world.reaction(bob.did, ":blob:"))
    uri = ann.write(world.image(ann.did, ann.upload(image())))
    moderator.write(world.decision(moderator.did, uri))
    installation.start("serve", "--only", "worker")
    world.reaches("👍", "🎉", ":blob:")

    bob.call("server.deactivateAccount", options={"json": {}})
    world.reaches("👍")
    bob.call("server.activateAccount")
    world.reaches("👍", "🎉", ":blob:")
    pds.rotate_key(world.pds, bob.did)
    bob.write(world.reaction(bob.did, HEART))
    world.reaches("👍", "🎉", ":blob:", "❤️")

    env = {"CHAT_ENGINE_ATPROTO_PLC_URL": installation.env["CHAT_ENGINE_ATPROTO_PLC_URL"]}
    with Installation(tmp_path_factory.mktemp("other"), **env) as other:
        other.serve("--only", "web")
        rebuilt = Community(other.api, world.id, world.post)
        for person in world.people:
            rebuilt.admit(person.did, "moderator" if person is moderator else "member")
        other.output_of("backfill")
        assert (rebuilt.rows(), rebuilt.custom_emoji()) == (world.rows(), [("blob", "approved")])

    ok(world.service.delete(f"/users/{ann.did}"))
    world.admit(ann.did)
    with installation.connect() as db:
        # Every frame is played again.
        db.execute("UPDATE chat_atproto_stream SET cursor = 10^9, lease_holder = NULL")
    admin = {"auth": ("admin", "admin"), "headers": {}}
    bob.call("admin.deleteAccount", options=admin, did=bob.did)
    moderator.write(world.reaction(moderator.did, HEART))
    eventually(lambda: [row[:2] for row in world.rows()] == [(moderator.did, "❤️")])
