"""Records as others meet them: another client, another installation, and offline."""

import base64
import json
import os
import subprocess
from pathlib import Path

import libipld
import pytest
from django.core.management import CommandError, call_command

from reactions.signed import peers
from reactions.signed.models import Peer
from tests.support.api import new_id, ok
from tests.support.packaging import ROOT
from tests.support.processes import Installation, program
from tests.support.signing import b64
from tests.support.streams import Stream
from tests.support.waiting import eventually


def test_seeds_client_verifies_our_records_and_signs_one_we_accept(
    api, alice, space, session, message
):
    if not (os.environ.get("CI") or (ROOT / "node_modules").exists()):
        pytest.skip("run `make node_modules` first")
    for target in ({"message_id": message}, {"session_id": session}, {"session_id": session}):
        ok(alice.toggle("👍🏽", **target))
    records = alice.all(f"/spaces/{space}/records")
    first = libipld.decode_dag_cbor(base64.b64decode(records[0]["data"]))
    fields = {name: first[name] for name in ("type", "space", "target", "version")} | {
        "emoji": "🎉"
    }
    given = json.dumps({"records": records, "fields": fields})
    script = Path(__file__).with_name("seed_client.js")
    theirs = json.loads(subprocess.check_output([program("node"), script], input=given, text=True))

    assert theirs["verified"] == [[True, False]] * 3
    ok(api.service.put(f"/users/alice/keys/{theirs['did']}"))
    answer = ok(alice.post(f"/spaces/{space}/records", {"records": [theirs["data"]]}))
    assert answer["results"] == [{"cid": theirs["cid"], "status": "stored", "detail": None}]


@pytest.mark.slow
def test_two_installations_converge_after_being_cut_off(tmp_path_factory, receiver):
    space, session, message, late = (new_id() for _ in range(4))
    body = {"session_id": session, "role": "user", "content": "The same words"}
    with (
        Installation(tmp_path_factory.mktemp("east")) as east,
        Installation(tmp_path_factory.mktemp("west")) as west,
    ):

        def state(side):
            rows = [
                row
                for m in (message, late)
                for row in side.api.service.all(f"/emoji-reactions?message_id={m}")
            ]
            return {(row["id"], row["emoji"]) for row in rows}

        def peer_errors(side):
            return [peer["error"] for peer in side.api.service.all(f"/spaces/{space}/peers")]

        for side, other in ((east, west), (west, east)):
            side.serve()
            ok(side.api.service.put(f"/spaces/{space}", {"signed": True}))
            ok(
                side.api.service.put(
                    f"/sessions/{session}", {"space_id": space, "visibility": "public"}
                )
            )
            ok(side.api.service.put(f"/messages/{message}", body))
            peer = {"url": other.url, "key": other.output_of("create-key", "peer", "--read-only")}
            ok(side.api.service.put(f"/spaces/{space}/peers/other", peer))
        ok(
            west.api.service.put(
                "/webhooks/emoji", {"url": receiver.url, "events": ["emoji.added"]}
            )
        )
        with Stream.of(west.api.user("wes"), f"/sessions/{session}") as stream:
            ok(east.api.user("eve").add("👍", message_id=message))
            assert stream.next()["emoji"][0]["users"][0].startswith("did:key:z6Mk")
        assert receiver.wait_for(1)[0]["emoji"] == "👍"

        west.processes[-1].stop()
        ok(east.api.user("eve").remove("👍", message_id=message))
        ok(east.api.service.put(f"/messages/{late}", body))
        ok(east.api.user("eve").add("🎉", message_id=late))
        eventually(lambda: "refused" in str(peer_errors(east)))
        east.processes[-1].stop()
        west.serve()
        ok(west.api.user("wes").add("👍", message_id=message))
        assert west.api.service.emoji_counts(message_id=message) == {"👍": 2}

        east.serve()
        eventually(lambda: west.api.service.emoji_counts(message_id=message) == {"👍": 1}, 60)
        ok(west.api.service.put(f"/messages/{late}", body))
        eventually(lambda: state(east) == state(west) and len(state(east)) == 2, 60)
        eventually(lambda: peer_errors(east) == peer_errors(west) == [None])

        exported = east.folder / "records.jsonl"
        exported.write_text(east.output_of("export-records", space))
    offline = east.run("verify", str(exported), DATABASE_URL="postgres:///none?host=/nowhere")
    assert offline.stdout == "All 4 records are valid.\n"


def test_a_pull_is_guarded_and_survives_a_bad_peer(
    api, stranger, space, message, receiver, settings, sql
):
    def pull(body):
        receiver.behave = lambda request: request.answer(body=json.dumps(body).encode())
        peers.pull(Peer.objects.get().pk)
        return api.service.all(f"/spaces/{space}/peers")[0]["error"]

    ok(api.service.put(f"/spaces/{space}/peers/odd", {"url": receiver.url, "key": "hunter2"}))
    assert "hunter2" not in str(sql("SELECT * FROM chat_peers"))
    assert "CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS" in pull({})
    settings.CHAT_ENGINE_WEBHOOK_ALLOW_NETWORKS = "127.0.0.1"
    for nonsense in (
        [],
        {"results": 1},
        {"results": [], "latest": 5},
        {"results": [], "latest": "\0"},
    ):
        assert "not a page" in pull(nonsense)
    records = [{"data": 5}, {"data": b64(stranger.add("👍", message))}]
    assert pull({"results": records, "next": None, "latest": "here"}) is None
    assert api.service.emoji_counts(message_id=message) == {"👍": 1}
    pull({})
    assert receiver.requests[-1].path.endswith("cursor=here")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_verify_reads_saved_pages_and_names_each_bad_record(
    alice, space, message, tmp_path, capsys, encoding
):
    for emoji in "👍🎉":
        ok(alice.add(emoji, message_id=message))
    page, file = alice.read(f"/spaces/{space}/records"), tmp_path / "page.json"
    file.write_text(json.dumps(page, indent=2), encoding, newline="\r\n")
    call_command("verify", str(file))
    assert capsys.readouterr().out == "All 2 records are valid.\n"

    first, second = page["results"]
    altered = b64(base64.b64decode(first["data"]).replace("👍".encode(), "👎".encode()))
    file.write_text(
        json.dumps([first, {**first, "data": altered}, {**second, "cid": first["cid"]}])
    )
    with pytest.raises(CommandError, match="2 of 3"):
        call_command("verify", str(file))
    assert capsys.readouterr().out.splitlines() == [
        "Record 2: The signature does not match: it was forged or altered.",
        "Record 3: `cid` is not the CID of its data.",
    ]
