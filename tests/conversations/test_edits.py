import csv
import io

import libipld
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from reactions.signed.envelope import from_base64
from tests.insights.test_exports import download, records
from tests.insights.test_stats import stats
from tests.support.api import bad_fields, ok, refused
from tests.support.folding import fold, tables
from tests.support.signing import Signer, statuses
from tests.support.streams import Stream


def test_a_like_during_streaming_is_kept_with_the_final_text(api, alice, session):
    api.message(session, role="user", content="Capital?")
    body = {"session_id": session, "role": "assistant", "content": "Paris \ud83c"}
    message = api.message(session, **body)
    ok(alice.react(message, "like"))
    edited = ok(api.service.edit(message, content="Paris 🇫🇷.", metadata={"ms": 812}))
    assert (edited["content"], edited["metadata"], edited["edited_at"]) == (
        "Paris 🇫🇷.",
        {"ms": 812},
        None,
    )
    assert records(api, "format=labels") == [
        {"prompt": "Capital?", "completion": "Paris 🇫🇷.", "label": True}
    ]

    # A late repeat of the registration undoes nothing.
    assert ok(api.service.put(f"/messages/{message}", body)) == edited
    refused(api.service.put(f"/messages/{message}", body | {"content": "Lyon"}), 409)
    ok(api.service.edit(message, content="Paris 🇫🇷.", metadata={"ms": 812}))
    [event] = api.events("message.edited")
    assert event.keys() == {"event", "timestamp", "session_id", "message_id"}


def test_metadata_merges_by_key_and_moves_the_votes(api, alice, session):
    message = api.message(session, metadata={"model": "a", "gone": 1, "flag": 1, "null": None})
    ok(alice.react(message, "like"))
    assert stats(api, "group_by=metadata.model") == [("a", 1, 0)]
    edited = ok(api.service.edit(message, metadata={"model": "b", "gone": None, "flag": True}))
    assert edited["metadata"] == {"model": "b", "flag": True, "null": None}
    assert stats(api, "group_by=metadata.model") == [("b", 1, 0)]
    ok(api.service.edit(message, private_metadata={"model": "c", "x": "x" * 9000}))
    assert stats(api, "group_by=metadata.model") == [("c", 1, 0)]

    too_much = api.service.edit(message, content="Lost", private_metadata={"y": "y" * 9000})
    assert bad_fields(too_much) == ["private_metadata"]
    assert bad_fields(api.service.edit(message, parent_message_id="x")) == ["parent_message_id"]
    assert alice.read(f"/messages/{message}")["content"] == "Hello, world"
    refused(api.service.edit("unknown", content=""), 404, "MESSAGE_NOT_FOUND")


def test_votes_from_before_a_rewrite_stay_but_train_nothing(api, alice, bob, session):
    api.message(session, role="user", content="Capital?")
    message = api.message(session, content="Lyon")
    ok(alice.react(message, "dislike"))
    ok(alice.add("😬", message_id=message))
    assert ok(api.service.edit(message, content="Paris"))["edited_at"]
    assert records(api, "format=labels") == []
    ok(bob.react(message, "like"))

    assert (alice.counts(message), alice.emoji_counts(message_id=message)) == ((1, 1), {"😬": 1})
    assert [row["before_edit"] for row in records(api, "format=jsonl")] == [True, False]
    rows = csv.DictReader(io.StringIO(download(api, "format=csv").decode()))
    assert [row["before_edit"] for row in rows] == ["true", "false"]
    assert [row["label"] for row in records(api, "format=labels")] == [True]


def marked(caller, message, text):
    """The text with brackets around its one passage."""
    for part in caller.all(f"/messages/{message}/highlights"):
        return f"{text[: part['start']]}[{text[part['start'] : part['end']]}]{text[part['end'] :]}"
    return text


def mark_then_edit(api, user, old, new):
    start, end = old.index("["), old.index("]") - 1
    message = api.message(content=old.replace("[", "").replace("]", ""))
    ok(user.add("👍", message_id=message, block_id="main", start=start, end=end))
    ok(api.service.edit(message, content=new))
    return marked(user, message, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Use [an index].", "😀 First, use [an index]."),
        ("Use [an index].", "Use [an index]. Really: an index."),
        ("Use [an index].", "Use a cache."),
        ("The cat sat. The [cat] ran.", "Look! The cat sat. Then the [cat] ran."),
        ("The [cat] sat. The cat ran.", "The cat ran."),
        ("One. [Two]. Three.", "Three. [Two]. One."),
        ("A [cat].", "A category."),
        ("un[believ]able", "So un[believ]able"),
        ("请使用[索引]查询", "首先请用[索引]来查询"),
        ("ha ha [ha] ha", "Oh, ha ha [ha] ha"),
    ],
)
def test_a_passages_reactions_follow_their_words_or_go(api, alice, old, new):
    assert mark_then_edit(api, alice, old, new.replace("[", "").replace("]", "")) == new
    assert fold(api.events()) == tables(api.service, ["alice"])


WORDS = st.lists(st.sampled_from(["a", "b", "ab", "😀", "\n"]), min_size=1, max_size=8).map(
    " ".join
)


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(WORDS, WORDS, WORDS, WORDS)
def test_a_passage_is_never_left_on_other_words(api, settings, before, quote, after, new):
    settings.CHAT_ENGINE_EMOJI_RATE = "off"
    found = mark_then_edit(api, api.user("ann"), f"{before} [{quote}] {after}", new)
    assert "[" not in found or f"[{quote}]" in found


def test_blocks_keep_their_reactions_and_passages_cross_between_them(api, alice, session):
    message = api.message(session, content=[{"id": "a", "text": "x y"}, {"id": "b", "text": "z"}])
    for block, more in [("a", {}), ("b", {}), ("b", {"start": 0, "end": 1})]:
        ok(alice.add("👍", message_id=message, block_id=block, **more))
    ok(api.service.edit(message, content=[{"id": "a", "text": "w z"}]))
    parts = alice.all(f"/messages/{message}/highlights")
    assert [(part["block_id"], part["start"]) for part in parts] == [("a", None), ("a", 2)]
    assert fold(api.events()) == tables(api.service, ["alice"])


def test_a_signed_message_may_grow_and_its_records_stay_good(api, alice):
    space = api.space(signed=True)
    session = api.session(space_id=space, visibility="public", private_metadata={"arm": "secret"})
    message = api.message(session, content="Hel", private_metadata={"arm": "secret"})
    ok(api.service.edit(message, content="Hello", metadata={"ms": 1}))
    assert "signed space" in refused(api.service.edit(message, content="Bye"), 409)
    assert alice.read(f"/messages/{message}")["content"] == "Hello"

    signer = Signer("peer", space, session)
    early, other = (
        signer.add("👍", message, content="Hel"),
        signer.add("🎉", message, content="Bye"),
    )
    assert statuses(api.service, space, early, other) == ["stored", "rejected"]
    ok(alice.add("👍", message_id=message))
    for record in alice.all(f"/spaces/{space}/records"):
        assert "secret" not in str(libipld.decode_dag_cbor(from_base64(record["data"])))


def test_streams_hear_of_an_edit_also_when_they_resume(server):
    api = server.api
    session = api.session(visibility="public", private_metadata={"arm": "secret"})
    message = api.message(session)
    edited = {"session_id": session, "message_id": message}
    with Stream.of(api.user("alice"), f"/sessions/{session}") as stream:
        ok(api.user("alice").react(message, "like"))
        stream.next()
        before = stream.last_id
        ok(api.service.edit(message, content="New", private_metadata={"arm": "secret"}))
        assert stream.next() == edited
        assert stream.next()["likes"] == 1
    assert "event: message_edited" in stream.text
    assert "secret" not in stream.text
    with Stream(stream.url, last_id=before) as resumed:
        assert resumed.next() == edited


def test_only_a_service_hears_of_private_metadata(server):
    api = server.api
    session = api.session(visibility="public")
    message, other = api.message(session), api.message(session)
    path = f"/sessions/{session}"
    with Stream.of(api.user("alice"), path) as stream, Stream.of(api.service, path) as own:
        ok(api.user("alice").react(other, "like"))
        stream.next()
        before = stream.last_id
        ok(api.service.edit(message, private_metadata={"arm": "b"}))
        own.until(message_id=message)
        ok(api.user("alice").react(other, "dislike"))
        stream.until(dislikes=1)
    with Stream(stream.url, last_id=before) as resumed:
        resumed.until(dislikes=1)

    assert "event: message_edited" in own.text
    assert message not in stream.text + resumed.text
    assert api.events("message.edited")[-1]["message_id"] == message


def test_null_content_leaves_the_text(api, message):
    edited = ok(api.service.edit(message, content=None, metadata={"ms": 812}))

    assert (edited["content"], edited["metadata"]) == ("Hello, world", {"ms": 812})
    assert ok(api.service.edit(message, content=""))["content"] == ""
