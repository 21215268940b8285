from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import libipld
import pytest

from reactions.atproto.identity import P256
from tests.atproto.community import HEART, PARTY, THUMB, Community, new_post
from tests.atproto.repos import REACTIONS, cid_of, frame, tid
from tests.support.api import ok, refused
from tests.support.images import image
from tests.support.waiting import eventually

MANY = [f"U+{0x1F600 + number:X}" for number in range(7)]
YEAR = 365 * 86400


def test_a_record_becomes_an_ordinary_reaction(scene, receiver):
    ok(scene.service.put("/webhooks/emoji", {"url": receiver.url, "events": ["emoji.added"]}))
    ann, bob = scene.member(), scene.member(P256)
    scene.react(ann, createdAt="2026-01-02T03:04:05.000Z")
    later = scene.reaction(bob.did, HEART, groupId=scene.id) | {"communityId": None}
    scene.write(bob, later, f"net.atrarium.group.reaction/{tid()}")

    assert {payload["message_id"] for payload in receiver.wait_for(2)} == {scene.post}
    assert (ann.did, "👍", "2026-01-02T03:04:05.000000Z") in scene.rows()
    assert scene.api.user(bob.did).emoji_counts(message_id=scene.post) == {"👍": 1, "❤️": 1}
    ok(scene.service.delete("/webhooks/emoji"))


def test_updates_duplicates_and_deletes(scene):
    ann = scene.member()
    first, second = scene.react(ann), scene.react(ann)
    scene.write(ann, None, first)
    scene.settle()
    assert scene.emoji() == ["👍"]
    scene.react(ann, PARTY, path=second)
    scene.reaches("🎉")
    scene.write(ann, {"junk": 1}, second)
    scene.reaches()


def test_what_is_refused_is_counted_and_stops_nothing(scene, network):
    ann, stranger, elsewhere = scene.member(), network.account(), Community(scene.api)
    unknown = new_post()
    scene.react(stranger, postUri=unknown)
    for junk in [
        {"reactorDid": stranger.did},
        {"emoji": 1},
        {"createdAt": "soon"},
        {"postUri": "\0"},
    ]:
        scene.react(ann, **junk)
    scene.react(ann, communityId="another app's")
    scene.react(ann, ":unknown:")
    scene.react(ann, PARTY)
    elsewhere.admit(ann.did)
    scene.react(ann, communityId=elsewhere.id)
    network.send_raw(b"junk", frame("#commit", seq="one", repo="net.atrarium."))
    scene.settle()

    assert scene.emoji() == ["🎉"]
    assert scene.refusals() == {"access": 2, "record": 4, "emoji": 1, "frame": 2}
    refused(scene.service.get(f"/messages/{quote(unknown, safe='')}"), 404)


def test_only_the_repositorys_own_key_and_tree_count(scene, network):
    ann, path = scene.member(), f"{REACTIONS}/{tid()}"
    scene.react(ann, HEART)
    scene.settle()
    honest = dict(vars(ann))
    body = ann.commit({path: scene.reaction(ann.did)})
    altered, high_s = body["blocks"].replace(b"1F44D", b"1F44E"), ann.car(high_s=True)
    ann.rotate()
    forged = ann.car()
    vars(ann).update(honest)
    for blocks in (altered, high_s, forged, network.account().car()):
        network.send("#commit", **body | {"blocks": blocks})
    scene.settle()
    assert scene.refusals() == {"proof": 1, "signature": 3}

    # A deletion that the signed tree does not bear out.
    claimed = [{"path": path, "action": "delete"} for path in ann.records]
    network.send("#commit", **ann.commit(ann.records) | {"ops": claimed})
    scene.settle()
    assert scene.emoji() == ["❤️"]


def test_a_rotated_key_is_followed_with_or_without_notice(scene, network):
    ann = scene.member()
    scene.react(ann)
    scene.settle()
    ann.rotate()
    scene.react(ann, HEART)
    scene.reaches("👍", "❤️")

    honest = dict(vars(ann))
    stolen = ann.commit({f"{REACTIONS}/{tid()}": scene.reaction(ann.did, PARTY)})
    vars(ann).update(honest)
    ann.rotate()
    network.send("#identity", did=ann.did)
    network.send("#commit", **stolen)
    scene.settle()
    assert (scene.emoji(), scene.refusals()) == (["❤️", "👍"], {"signature": 1})


def test_an_account_that_leaves_and_returns(scene, network):
    ann = scene.member()
    scene.react(ann), scene.react(ann, HEART)
    dropped = scene.react(ann, PARTY)
    scene.reaches("👍", "❤️", "🎉")
    found = scene.service.all(f"/emoji-reactions?message_id={quote(scene.post)}&emoji=❤️")
    ok(scene.service.delete(f"/emoji-reactions/{found[0]['id']}"))

    network.send("#account", did=ann.did, active=False, status="deactivated")
    scene.reaches()
    scene.write(ann, None, dropped, heard=False)
    network.send("#account", did=ann.did, active=True)
    scene.settle()
    assert scene.emoji() == ["👍"]

    network.send("#account", did=ann.did, active=False, status="deleted")
    scene.reaches()


def test_sync_and_a_commit_that_is_too_big_read_the_repository(scene, network):
    ann = scene.member()
    scene.write(ann, None, scene.react(ann), heard=False)
    scene.react(ann, HEART, heard=False)
    network.send("#sync", did=ann.did)
    scene.reaches("❤️")
    body = ann.commit({f"{REACTIONS}/{tid()}": scene.reaction(ann.did)})
    network.send("#commit", **body | {"blocks": b"", "tooBig": True})
    scene.reaches("❤️", "👍")


def test_a_gap_is_read_from_the_repositories(scene, network):
    ann = scene.member()
    scene.react(ann)
    scene.settle()
    network.hang_up()
    scene.react(ann, HEART)
    network.oldest = len(network.frames)
    scene.reaches("❤️", "👍")
    network.oldest = 0


def post_elsewhere(network, repo, /, **changes):
    """As on a real network, the frame names no collection of ours."""
    body = repo.commit({f"app.bsky.feed.post/{tid()}": {"text": "Hi"}})
    network.send("#commit", **body | {"blocks": b""} | changes)


def test_a_silent_gap_shows_in_the_next_commit_of_any_app(scene, network):
    ann, bob, stranger = scene.member(), scene.member(), network.account()
    scene.react(ann)
    deleted = scene.react(bob)
    scene.settle()
    scene.react(ann, HEART, heard=False), scene.write(bob, None, deleted, heard=False)
    scene.react(stranger, heard=False)
    scene.react(ann, PARTY), post_elsewhere(network, bob), post_elsewhere(network, stranger)
    scene.settle()
    assert scene.emoji() == sorted(["👍", "❤️", "🎉"])
    assert [network.reads[repo.did] for repo in (ann, bob, stranger)] == [1, 1, 0]


def test_other_apps_commits_are_no_gap(scene, network):
    ann = scene.member()
    scene.react(ann)
    post_elsewhere(network, ann), post_elsewhere(network, ann)
    scene.settle()
    network.hang_up()
    network.send_raw(*network.frames[-3:-1])
    post_elsewhere(network, ann)
    scene.react(ann, HEART)
    scene.settle()
    assert (scene.emoji(), network.reads[ann.did]) == (["❤️", "👍"], 0)


def test_an_unverified_link_holds_nothing_up(scene, network):
    ann = scene.member()
    scene.react(ann)
    for junk in [{"rev": tid(60)}, {"rev": "\0" * 13}, {"since": [1]}, {"repo": "\0"}, {"rev": 1}]:
        post_elsewhere(network, ann, **junk)
    scene.react(ann, HEART)
    scene.reaches("👍", "❤️")


def test_a_commit_from_the_future_is_ignored(scene, network):
    ann, early, path = scene.member(), scene.member(), f"{REACTIONS}/{tid()}"
    scene.react(ann)
    scene.settle()
    network.send("#commit", **ann.commit({path: scene.reaction(ann.did, PARTY)}, YEAR))
    network.send("#commit", **early.commit({path: scene.reaction(early.did)}, 60))
    # The commit, and then the repository that is read instead.
    eventually(lambda: scene.refusals()["future"] >= 2)
    scene.reaches("👍", "👍")
    scene.react(ann, HEART, path=path)
    scene.reaches("👍", "👍", "❤️")


@pytest.mark.parametrize("occasion", ["commit", pytest.param("connection", marks=pytest.mark.slow)])
def test_an_account_that_was_stored_with_a_future_revision_thaws(scene, network, server, occasion):
    ann = scene.member()
    scene.react(ann)
    scene.settle()
    with server.connect() as db:
        db.execute("UPDATE chat_atproto_accounts SET rev = %s WHERE did = %s", [tid(YEAR), ann.did])
    scene.react(ann, HEART, heard=occasion == "commit")
    if occasion == "connection":
        network.hang_up()
    scene.reaches("👍", "❤️")


def test_an_erased_user_does_not_come_back(scene, network, server):
    ann = scene.member()
    scene.react(ann), scene.react(ann, HEART, createdAt="2100-01-01T00:00:00Z")
    scene.reaches("❤️", "👍")
    ok(scene.service.delete(f"/users/{ann.did}"))
    scene.admit(ann.did)
    network.send_raw(*network.frames[-2:])
    server.output_of("backfill", ann.did)
    scene.settle()
    assert scene.emoji() == []
    with server.connect() as db:
        assert (
            db.execute("SELECT FROM chat_atproto_accounts WHERE did = %s", [ann.did]).rowcount == 0
        )
    scene.react(ann, PARTY)
    scene.reaches("🎉")


def test_the_rate_goes_by_when_things_happened(scene, network):
    hasty, steady = scene.member(), scene.member()
    for hours, emoji in enumerate(MANY):
        then = (datetime.now(UTC) - timedelta(hours=20 - hours)).isoformat()
        scene.react(hasty, emoji, createdAt=then)
        body = steady.commit({f"{REACTIONS}/{tid()}": scene.reaction(steady.did, emoji)})
        network.send_raw(frame("#commit", seq=len(network.frames) + 1, time=then, **body))
    network.send("#sync", did=hasty.did)
    scene.settle()
    users = [user for user, *_ in scene.rows()]
    assert (users.count(hasty.did), users.count(steady.did)) == (5, 7)
    assert scene.refusals() == {"rate": 2}


@pytest.mark.slow
def test_nothing_waits_for_a_clock_that_has_stepped_back(scene, network, server):
    ann, bob, paused = scene.member(), scene.member(), scene.member()
    scene.react(ann), scene.react(bob), scene.react(paused)
    scene.settle()
    scene.react(bob, HEART, heard=False), scene.react(paused, MANY[0], heard=False)
    ahead, accounts = "now() + interval '1 hour'", "UPDATE chat_atproto_accounts SET"
    with server.connect() as db:
        # After five failures, an hour is the ordinary pause.
        db.execute(f"{accounts} due_at = {ahead}, failures = 5 WHERE did = %s", [paused.did])
        db.execute(f"{accounts} due_at = {ahead} WHERE did = %s", [bob.did])
        db.execute(f"{accounts} additions = array_fill({ahead}, '{{5}}') WHERE did = %s", [ann.did])
        db.execute(
            f"UPDATE chat_atproto_stream SET lease_holder = gen_random_uuid(), leased_at = {ahead}"
        )
    scene.react(ann, PARTY)
    scene.settle()
    assert scene.emoji() == sorted(["👍", "👍", "👍", "❤️", "🎉"])


def uploaded(scene, repo, data, path=None):
    repo.blobs[libipld.encode_cid(link := cid_of(data, b"\x55"))] = data
    record = scene.image(repo.did, {"$type": "blob", "ref": link, "size": len(data)})
    return record, path or f"{record['$type']}/{tid()}"


def test_a_custom_emoji_needs_a_moderator_and_may_come_in_any_order(scene):
    ann, artist, moderator = scene.member(), scene.member(), scene.member(role="moderator")
    record, path = uploaded(scene, artist, image())
    uri = f"at://{artist.did}/{path}"
    scene.react(ann, "blob")
    scene.write(artist, scene.decision(artist.did, uri))
    approval = scene.write(moderator, scene.decision(moderator.did, uri))
    scene.settle()
    assert (scene.custom_emoji(), scene.refusals()) == ([], {"emoji": 1, "moderator": 1})
    scene.write(artist, record, path)
    scene.reaches(":blob:")

    scene.write(artist, *uploaded(scene, artist, image(size=(8, 8)), path))
    revocation = scene.write(moderator, scene.decision(moderator.did, uri, "revoked"))
    scene.settle()
    [emoji] = scene.service.all(f"/spaces/{scene.space}/emoji")
    assert (emoji["status"], emoji["uploaded_by"]) == ("revoked", artist.did)
    assert scene.service.get(emoji["image_url"].removeprefix(scene.server.url)).content == image()

    scene.write(moderator, None, revocation)
    eventually(lambda: scene.custom_emoji() == [("blob", "approved")])
    scene.write(moderator, None, approval)
    eventually(lambda: scene.custom_emoji() == [])


def test_an_image_is_fetched_from_an_unheard_uploader_and_checked(scene):
    artist, moderator = scene.member(), scene.member(role="moderator")
    path = scene.write(artist, *uploaded(scene, artist, image(size=(99, 99))), heard=False)
    scene.write(moderator, scene.decision(moderator.did, f"at://{artist.did}/{path}"))
    eventually(lambda: scene.refusals() == {"image": 1})
    assert scene.custom_emoji() == []


def test_a_backfill_ends_equal_to_having_followed(scene, network, installation):
    ann, moderator = scene.member(), scene.member(role="moderator")
    scene.write(ann, None, scene.react(ann, HEART))
    path = scene.write(ann, *uploaded(scene, ann, image()))
    scene.write(moderator, scene.decision(moderator.did, f"at://{ann.did}/{path}"))
    first, *_ = [scene.react(ann, emoji) for emoji in (THUMB, THUMB, THUMB, ":blob:")]
    scene.write(ann, None, first)
    for emoji in MANY:
        scene.react(moderator, emoji)
    scene.settle()

    installation.env["CHAT_ENGINE_ATPROTO_PLC_URL"] = network.url
    installation.env["CHAT_ENGINE_EMOJI_RATE"] = "5/hour"
    installation.serve("--only", "web")
    other = Community(installation.api, scene.id, scene.post)
    other.admit(ann.did), other.admit(moderator.did, "moderator")
    assert "Read 2 of 2" in installation.output_of("backfill")
    again = installation.run("backfill", ann.did, moderator.did, "did:key:z6")
    assert (again.returncode, "3/3" in again.stderr, "did:key:z6: " in again.stderr) == (
        1,
        True,
        True,
    )
    assert (other.rows(), other.custom_emoji()) == (scene.rows(), scene.custom_emoji())
    assert len(other.rows()) == 7


def test_a_second_worker_takes_over_from_a_killed_one(scene, network, server):
    ann, connections = scene.member(), len(network.cursors)
    scene.react(ann)
    scene.reaches("👍")
    server.start("serve", "--only", "worker").wait_for("Ready")
    scene.settle()
    assert len(network.cursors) == connections

    server.processes[0].kill()
    scene.react(ann, HEART)
    server.serve("--only", "web")
    with server.connect() as db:
        db.execute("UPDATE chat_atproto_stream SET leased_at = now() - interval '1 hour'")
    scene.reaches("👍", "❤️")
    assert network.cursors[connections:] == [len(network.frames) - 1]

    # The firehose begins anew, so our cursor lies in its future.
    network.hang_up()
    network.frames.clear()
    scene.react(scene.member(), PARTY)
    scene.reaches("👍", "❤️", "🎉")
