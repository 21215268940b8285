"""Freezes a release: `python -m tests.releases.record` writes tests/releases/<version>/.

It holds the OpenAPI file, the importable names, a backup that uses every feature, and what the
API answered about that data.
"""

import json
import shutil
import tempfile
from importlib.metadata import version
from pathlib import Path
from urllib.parse import urlencode

from tests.atproto.community import Community
from tests.atproto.network import Network
from tests.atproto.repos import REACTIONS, tid
from tests.releases.names import defined_names
from tests.support.api import new_id, ok
from tests.support.images import image
from tests.support.packaging import ROOT
from tests.support.processes import Installation
from tests.support.receiver import Receiver
from tests.support.signing import Signer, hand_in
from tests.support.waiting import eventually
from tests.webhooks.langfuse import Langfuse

# Public, like everything that it protects in these fixtures.
SETTINGS = {
    "CHAT_ENGINE_SECRET_KEY": "only for the release fixtures",
    "CHAT_ENGINE_EVENT_RETENTION_DAYS": "36500",
}


def use_every_feature(api, receiver):
    """Returns the ids that a later release is tested with, and the paths to read."""
    receiver.behave = lambda request: request.answer(
        500 if b"dislike" in request.received.body else 200, Retry_After=9999
    )
    ok(
        api.service.put(
            "/webhooks/analytics", {"url": receiver.url, "events": ["*"], "retry": True}
        )
    )
    ok(api.service.post("/webhooks/analytics/rotate-secret"))
    alice, bob = api.user("alice"), api.user("bob")
    roles = {"alice": "owner", "bob": "member"}
    space, signed = api.space(roles, name="Team", quick_emoji=["+1"]), api.space(roles, signed=True)
    chat = api.session(
        space_id=space, members=["alice", "bob"], title="Trip", metadata={"plan": "pro"}
    )
    page = api.session(space_id=signed, visibility="space")
    anonymous = api.session(visibility="public", anonymous=True)
    question = api.message(chat, role="user", author_id="alice", content="Où est Paris?")
    good = api.message(
        chat,
        parent_message_id=question,
        content=[{"id": "a", "text": "En France 🇫🇷"}],
        metadata={"model": "big"},
    )
    bad, post = api.message(chat, parent_message_id=question), api.message(page)

    for user, message, votes in [
        (alice, good, ["like"]),
        (bob, good, ["like", "none"]),
        (api.user("gone"), api.message(), ["like"]),
    ]:
        for vote in votes:
            ok(user.react(message, vote))
    ok(bob.react(bad, "dislike", comment="=Faux", tags=["facts"]))
    ok(api.service.put(f"/messages/{bad}/hidden"))
    ok(api.service.delete("/users/gone"))
    ok(api.service.delete(f"/messages/{api.message(chat)}"))

    picture = ok(bob.upload(space, "Blob", image("GIF", frames=2)))["image_url"]
    ok(alice.review(space, "blob", "approved"))
    ok(bob.upload(space, "waiting", image()))
    targets = [
        {"session_id": chat},
        {"session_id": anonymous},
        {"message_id": post},
        {"message_id": good},
    ]
    for target in [*targets, {"message_id": good, "block_id": "a", "start": 3, "end": 9}]:
        ok(alice.add("👍🏽", **target))
    ok(bob.add(":blob:", message_id=good))
    phone = Signer("phone", signed, page)
    ok(api.service.put(f"/users/bob/keys/{phone.did}"))
    hand_in(
        bob,
        signed,
        addition := phone.add("🎉", post),
        phone.remove(addition),
        phone.add("👀", post),
        phone.add("👀", new_id()),
    )
    eventually(
        lambda: (lag := api.service.read("/webhooks/analytics")["lag"])["events"] == lag["retrying"]
    )
    ok(api.service.put(f"/spaces/{signed}/peers/other", {"url": receiver.url, "key": "none"}))
    eventually(lambda: api.service.all(f"/spaces/{signed}/peers")[0]["error"])

    paths = [
        "/events?limit=1000",
        "/webhooks/analytics/attempts?limit=1000",
        "/users/alice/reactions",
    ]
    paths += [f"/stats?group_by={group}" for group in ("day", "tag", "metadata.model")]
    paths += [f"/spaces/{space}{rest}" for rest in ("", "/emoji", "/activity")]
    paths += [f"/spaces/{signed}/{rest}" for rest in ("records", "peers")]
    paths += [f"/sessions/{chat}", f"/sessions/{chat}/messages", f"/messages/{bad}/feedback"]
    paths += [f"/reactions?detail=full&message_id={good}&message_id={bad}&message_id={post}"]
    paths += [
        f"/emoji-reactions?{name}={value}" for target in targets for name, value in target.items()
    ]
    return {"liked": good, "signed_post": post, "signed_space": signed, "picture": picture}, paths


def converse_with_given_ids(api):
    """An edit, a guest, private metadata and a review. Returns the paths to read."""
    turn = {"session_id": 7, "role": "assistant", "parent_message_id": "q/1"}
    chat = {"session_id": 7, "members": ["carol", "guest"], "private_metadata": {"tenant": "a"}}
    messages = [
        {"message_id": "q/1", "session_id": 7, "role": "user", "content": "Capital?"},
        turn | {"message_id": "msg-é", "content": "It is", "private_metadata": {"trace_id": "t"}},
    ]
    ok(api.service.post("/messages", {"sessions": [chat], "messages": messages}))
    ok(api.user("guest").react("msg-%C3%A9", "dislike", comment="Short"))
    ok(api.service.edit("msg-%C3%A9", content="**Sydney**", metadata={"model": "small"}))
    ok(api.user("guest").add("👀", message_id="msg-é", block_id="main", start=2, end=8))
    ok(api.service.merge("guest", "carol"))
    review = {"status": "resolved", "note": "Fixed", "correction": "Canberra"}
    ok(api.service.put("/messages/msg-%C3%A9/review", review))
    paths = ["/sessions/7", "/sessions/7/messages", "/users/carol/reactions"]
    return [*paths, "/feedback?review=resolved", "/stats?group_by=session.metadata.tenant"]


def work_as_a_team(site):
    """A tool call, a deletion that is remembered, a narrow key, staff and an assigned answer."""
    api = site.api
    call = {"id": "c", "type": "function", "function": {"name": "weather", "arguments": "{}"}}
    messages = [
        {"message_id": "t-1", "role": "user", "content": "Rain?"},
        {"message_id": "t-2", "role": "assistant", "reasoning": "Look", "tool_calls": [call]},
        {"message_id": "t-3", "role": "tool", "tool_call_id": "c", "content": "dry"},
        {"message_id": "t-4", "role": "assistant", "content": "Yes"},
        {"message_id": "t-5", "role": "user", "content": "Deleted"},
    ]
    turn = {"session_id": "tools", "user_id": "dave", "messages": messages, "tools": [call]}
    assert ok(api.service.post("/turns", {"turns": [turn]}))["results"] == [{"status": 200}]
    ok(api.service.delete("/messages/t-5"))
    ok(api.user("dave").react("t-4", "dislike", comment="It is dry"))
    site.output_of("create-key", "bi", "--scope", "insights", "--expires", "3650")
    site.output_of("invite", "new@example.com", "--role", "viewer")
    site.output_of("createsuperuser", "--noinput", "--username=rita", "--email=r@example.com")
    ok(api.service.put("/messages/t-4/review", {"assignee": "rita"}))
    return ["/sessions/tools", "/sessions/tools/messages", "/feedback?assignee=rita"]


def send_scores(api, tool):
    body = {"kind": "langfuse", "url": tool.url, "headers": {"Authorization": "Basic none"}}
    ok(api.service.put("/webhooks/traces", body | {"options": {"name": "thumbs"}}))
    ok(api.service.post("/webhooks/traces/fill"))
    eventually(lambda: tool.held and not api.service.read("/webhooks/traces")["lag"]["events"])
    return ["/webhooks/traces"]


def index_a_record(api, network):
    community, author = Community(api), network.account()
    community.admit(author.did)
    commit = author.commit({f"{REACTIONS}/{tid()}": community.reaction(author.did)})
    network.send("#commit", **commit)
    community.reaches("👍")
    post = urlencode({"message_id": community.post})
    return [f"/spaces/{community.space}/atproto", f"/emoji-reactions?{post}"]


def main():
    target = Path(__file__).parent / version("chat-engine-reactions")
    target.mkdir()
    with (
        tempfile.TemporaryDirectory() as folder,
        Network() as network,
        Receiver() as receiver,
        Langfuse() as tool,
        Installation(Path(folder), **SETTINGS, **network.env) as site,
    ):
        site.serve().wait_until(lambda: network.cursors)
        paths = converse_with_given_ids(site.api) + index_a_record(site.api, network)
        paths += work_as_a_team(site)
        ids, more = use_every_feature(site.api, receiver)
        paths += more + send_scores(site.api, tool)
        answers = {"ids": ids, "answers": {path: site.api.service.read(path) for path in paths}}
        answers["pairs"] = len(site.output_of("export", "--format", "pairs").splitlines())
        for name, content in (
            ("openapi", site.api.nobody.read("/openapi.json")),
            ("answers", answers),
            ("names", defined_names(ROOT)),
        ):
            text = json.dumps(content, ensure_ascii=False, indent=1).replace(site.url, "")
            (target / f"{name}.json").write_text(text + "\n")
        site.output_of("backup", str(target / "database.sql.gz"))
        shutil.copytree(site.folder / "data/uploads", target / "uploads")


if __name__ == "__main__":
    main()
