import json
import signal
from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import quote

import psutil
import pytest

from reactions.recount import rebuild_counts
from tests.insights.test_exports import download, records
from tests.support.api import ok
from tests.support.folding import fold, tables
from tests.support.processes import is_alive
from tests.support.waiting import eventually

HEAD = "message_id,user_id,reaction_type,updated_at,comment\n"
GUARDED = ["=1+1", "'=1+1", "''-2", "'plain", " @x", "\tx", "a\r\nb", " padded ", "42.0"]


def stored(api, *columns):
    return [tuple(row[name] for name in columns) for row in records(api, "format=jsonl")]


def lines(*rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


def test_old_votes_keep_their_dates_skip_the_rate_and_send_nothing(api, load):
    rows = "".join(
        f"m{n},{'busy' if n < 700 else n},like,2024-03-01T12:00:00Z,\n" for n in range(1000)
    )
    assert (
        load(HEAD + rows, "--dry-run")
        == "Would import 1000 votes from 1000 rows, with 1000 new messages.\n"
    )
    assert api.service.all("/feedback") == []
    assert load(HEAD + rows).startswith("Imported 1000 votes")
    assert [(row["key"], row["likes"]) for row in api.service.all("/stats")] == [
        ("2024-03-01", 1000)
    ]
    assert api.events() == list(rebuild_counts()) == []
    assert "1000 were there already" in load(HEAD + rows)


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_an_export_comes_back_the_same(api, load, format, sql):
    ok(api.service.put("/spaces/-team"))
    ok(api.service.put("/sessions/+chat", {"space_id": "-team", "visibility": "public"}))
    for number, text in enumerate(GUARDED):
        draft = {"message_id": text, "session_id": "+chat", "role": "assistant", "content": text}
        draft |= {
            "metadata": {"n": number},
            "private_metadata": {"cost": 0.5},
            "parent_message_id": "q",
        }
        ok(api.service.post("/messages", {"messages": [draft]}))
        ok(api.user(text).react(quote(text, safe=""), "dislike", comment=text, tags=[text, "a,b"]))
    ok(api.service.edit("%3D1+1", content="Rewritten"))
    exported, votes = download(api, f"format={format}"), api.service.all("/feedback")
    sql("DELETE FROM chat_sessions; DELETE FROM chat_spaces")
    assert load(exported).startswith(f"Imported {len(GUARDED)} votes")
    assert (download(api, f"format={format}"), api.service.all("/feedback")) == (exported, votes)


def test_a_newer_vote_a_removal_and_an_erasure_all_stand(api, load):
    message = api.message()
    for user, kind in [("voted", "dislike"), ("took-back", "like"), ("took-back", "none")]:
        ok(api.user(user).react(message, kind))
    ok(api.service.delete("/users/erased"))
    rows = "".join(
        f"{message},{user},like,2024-01-01,\n" for user in ("voted", "took-back", "erased", "old")
    )
    load(HEAD + rows + f"{message},voted,like,,\n")
    assert stored(api, "user_id", "reaction_type") == [("old", "like"), ("voted", "dislike")]


def test_later_rows_replace_earlier_ones_and_events_tell_it_all(api, load):
    summary = load(
        HEAD + "m,a,like,2024-01-02,Later\nm,a,dislike,2024-01-01,\nm,b,like,2024-01-01,Why\n",
        "--events",
    )
    assert "1 were replaced by a later row" in summary
    load(HEAD + "m,a,dislike,2024-02-01,Changed\nm,b,like,2024-02-01,\n", "--events")
    assert stored(api, "user_id", "reaction_type", "comment") == [
        ("a", "dislike", "Changed"),
        ("b", "like", None),
    ]
    assert fold(api.events()) == tables(api.service, "ab")
    assert api.events("message.reaction")[-1]["previous_reaction_type"] == "like"
    assert list(rebuild_counts()) == []


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("message_id,user_id,reaction_type,comment\r\nm,é,like,Café\r\n".encode("utf-16"), []),
        (
            "message_id;user_id;reaction_type;comment\nm;é;Like;Café\n".encode("cp1252"),
            ["--encoding=cp1252"],
        ),
        (
            "\ufeffsep=;\nVotes of May\n\n"
            "Message ID; User ID ;Reaction Type;Comment;\nm; é ;👍;Café;\n;;;;\n",
            [],
        ),
        (
            "chatId\tmessageId\tisUpvoted\tnote\né\tm\tTRUE\tCafé",
            ["--map=user_id=chatId", "--map=reaction_type=isUpvoted", "--map=comment=note"],
        ),
        (
            json.dumps(
                [{"messageId": "m", "userId": "é", "fb": {"rating": "thumbsUp", "text": "Café"}}],
                indent=2,
            ),
            ["--map=reaction_type=fb.rating", "--map=comment=fb.text"],
        ),
    ],
    ids=range(5),
)
def test_files_are_read_as_people_save_them(api, load, content, options):
    assert load(content, *options).startswith("Imported 1 votes")
    assert stored(api, "message_id", "user_id", "reaction_type", "comment") == [
        ("m", "é", "like", "Café")
    ]


@pytest.mark.parametrize(
    ("written", "options"),
    [
        ("1706783400", []),
        ("1706783400000", []),
        ("2024-02-01 10:30:00", []),
        ("2024-02-01 11:30", ["--tz=Europe/Paris"]),
        ("01/02/2024 10:30", ["--date-order=dmy"]),
        ("2/1/24 10:30 AM", ["--date-order=mdy"]),
        ("Thu Feb 01 2024 12:30:00 GMT+0200 (Eastern European Time)", []),
    ],
)
def test_dates_are_read_as_programs_write_them(api, load, written, options):
    load(f"{HEAD}m,a,like,{written},\n", *options)
    assert stored(api, "updated_at") == [("2024-02-01T10:30:00.000000Z",)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("m,a,like,01/02/2024,", "--date-order"),
        ("m,a,like,2024-02-01 10:30 CST,", "--tz"),
        ("m,a,like,45323,", "day number"),
        ("m,a,like,March,", "not a whole date"),
        ("m,a,like,2999-01-01,", "future"),
        ("1.23457E+17,a,like,,", "--ids-as-text"),
        ("m,a,4,,", "not a vote"),
        ("m,,like,,", "user_id: It is missing"),
        ("m,a,like,,One, two", "6 cells"),
        ("a/reaction,a,like,,", "would be read as"),
        ('m,a,like,,"Open', "quotes"),
    ],
)
def test_a_bad_row_is_named_by_its_line_before_anything_is_stored(api, load, row, cause):
    said = load(f'{HEAD}good,a,like,,"Two\nlines"\n{row}\n')
    assert "Line 4: " in said
    assert cause in said
    assert api.service.all("/feedback") == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "It is empty"),
        (b"id,rating\n1,1\n", "--map message_id=COLUMN"),
        (HEAD.encode() + b"m,a,like,,Caf\xe9\n", "Line 2 is not utf-8"),
        (b"PK\x03\x04", "workbook"),
        (
            b'[{"message_id": 1, "user_id": 1, "reaction_type": 1},\n{"message_id"',
            "Line 2: It is not JSON",
        ),
        (
            b'{"message_id": 1, "user_id": 1, "reaction_type": 1}\n\n{oops}\n',
            "Line 3: It is not JSON",
        ),
    ],
)
def test_a_bad_file_says_what_to_do(api, load, content, cause):
    assert cause in load(content)
    assert api.service.all("/feedback") == []


@pytest.mark.parametrize(("others", "zero"), [([1], ["dislike"]), ([1, -1], [])])
def test_zero_is_a_dislike_unless_there_is_a_minus_one(api, load, others, zero):
    rows = ({"message_id": "m", "user_id": str(n), "reaction_type": n} for n in (0, *others))
    assert "--zero" in load(lines(*rows))
    assert [row["reaction_type"] for row in api.service.all("/feedback?user_id=0")] == zero


def test_open_webuis_export_brings_its_conversations(api, load):
    turns = {
        "q": {"parentId": None, "role": "user", "content": "2 + 2?"},
        "a": {"parentId": "q", "role": "assistant", "content": "5"},
    }
    base = {"user_id": "u", "meta": {"chat_id": "c", "message_id": "a"}, "created_at": 1706783400}
    data = {
        "rating": "-1",
        "model_id": "tiny",
        "reason": "wrong",
        "comment": "No",
        "tags": ["math"],
    }
    exported = [
        base
        | {
            "data": data,
            "updated_at": 1706783460,
            "snapshot": {"chat": {"chat": {"history": {"messages": turns}}}},
        },
        base | {"data": {"rating": 1}, "updated_at": 1706783400, "snapshot": None},
        base
        | {
            "user_id": "undecided",
            "data": {},
            "snapshot": {"chat": {"history": {"messages": turns}}},
        },
    ]
    assert "1 held no vote" in load(json.dumps(exported))
    assert stored(api, "session_id", "tags", "metadata") == [
        ("c", ["wrong", "math"], {"model": "tiny"})
    ]
    assert records(api, "format=labels") == [
        {"prompt": "2 + 2?", "completion": "5", "label": False}
    ]


def test_a_large_file_is_checked_as_a_small_one_is(api, load):
    rows = [{"message_id": n, "user_id": "ann", "reaction_type": "like"} for n in range(600)]
    rows = [row | {"remark": "x" * 4000} for row in rows]
    rows[500]["reaction_type"] = "meh"
    rows[590]["metadata"] = "deep"
    text = "\n".join(map(json.dumps, rows)).replace('"deep"', '{"a":' * 700 + "1" + "}" * 700)
    said = load(text, "--skip-bad")
    assert "Line 501: reaction_type" in said
    assert "Line 591: metadata: Is nested" in said
    assert "Imported 598 votes from 600 rows" in said
    assert "not used (see --map): remark" in said


@pytest.mark.slow
def test_a_killed_import_is_finished_by_running_it_again(installation):
    rows = "".join(f"m{n // 2},u{n % 7},like,2024-01-01,Why\n" for n in range(12_000))
    (installation.folder / "votes.csv").write_text(HEAD + rows)
    with installation.postgres.shared(), installation.connect() as db:
        installation.output_of("migrate")
        first = installation.start("import", "votes.csv")
        eventually(lambda: db.execute("SELECT FROM message_reactions LIMIT 1").rowcount)
        first.stop(signal.SIGKILL)
        again = installation.run("import", "votes.csv")
        assert "Storing: 100%" in again.stderr
        assert db.execute("SELECT count(comment) FROM chat_feedback").fetchone() == (12_000,)
        assert installation.output_of("rebuild-counts") == "0 counts differed."


@pytest.mark.parametrize("victim", ["helper", "parent"])
@pytest.mark.slow
def test_a_kill_while_a_large_file_is_checked_leaves_nothing_waiting(installation, victim):
    rows = "".join(f"m{n},ann,meh,2024-01-01,{'Why ' * 50}\n" for n in range(20_000))
    (installation.folder / "votes.csv").write_text(HEAD + rows)
    job = installation.start("import", "votes.csv").wait_for("Checking")

    def helpers():
        with suppress(psutil.NoSuchProcess):
            return [each for each in job.family()[1:] if "votes.csv" in each.cmdline()]

    found = eventually(helpers)
    if victim == "helper":
        found[0].kill()
        assert job.popen.wait(60) == 1
        assert "20000 of 20000 rows are bad" in job.output
    else:
        job.stop(signal.SIGKILL)
    eventually(lambda: not any(map(is_alive, found)))


def test_an_old_file_undoes_no_removal_even_after_the_log_is_gone(api, load, sql):
    places = [("S", "m", "erased"), ("S", "m", "guest"), ("S", "gone", "a"), ("Gone", "n", "a")]
    rows = [
        {"session_id": session, "message_id": message, "user_id": user, "reaction_type": "like"}
        for session, message, user in places
    ]
    old = lines(*(row | {"updated_at": "2024-01-01"} for row in rows))
    load(old)
    for path in ("/users/erased", "/messages/gone", "/sessions/Gone"):
        ok(api.service.delete(path))
    ok(api.service.merge("guest", "ann"))
    sql("DELETE FROM chat_events")

    for options in (["--dry-run"], []):
        said = load(old + lines(rows[1] | {"message_id": "unseen"}), *options)
        assert "3 were skipped: their user" in said
        assert "2 were skipped: their message" in said
    assert stored(api, "user_id") == [("ann",)]
    assert api.service.get("/sessions/Gone").status_code == 404

    load(old, "--undelete")
    load(lines(rows[0] | {"updated_at": datetime.now(UTC).isoformat()}))
    assert sorted(stored(api, "user_id")) == [("a",), ("a",), ("ann",), ("erased",)]


def test_a_dislike_that_a_later_row_replaces_still_shows_what_zero_is(api, load):
    votes = [("a", -1), ("a", 0), ("b", 1), ("c", 0)]
    load(lines(*({"message_id": "m", "user_id": u, "reaction_type": vote} for u, vote in votes)))

    assert stored(api, "user_id", "reaction_type") == [("b", "like")]


def test_a_hidden_message_is_still_hidden_elsewhere(api, load, alice, sql):
    session = api.session(visibility="public")
    hidden, shown = api.message(session), api.message(session)
    for message in (hidden, shown):
        ok(alice.react(message, "dislike"))
    ok(api.service.put(f"/messages/{hidden}/hidden"))
    exported = download(api, "format=jsonl")
    sql("DELETE FROM messages")

    load(exported)

    assert [row["message_id"] for row in alice.all(f"/sessions/{session}/messages")] == [shown]


@pytest.mark.parametrize("place", [{}, {"session_id": "S"}])
def test_an_imported_message_follows_only_its_parent(api, load, place, sql):
    rows = [("q", "user", None), ("a", "assistant", None), ("b", "assistant", "q")]
    load(
        lines(
            *(
                {"message_id": pk, "role": role, "parent_message_id": parent, "content": pk}
                | {"user_id": pk, "reaction_type": 1, "updated_at": f"2024-01-0{day}", **place}
                for day, (pk, role, parent) in enumerate(rows, start=1)
            )
        )
    )
    if not place:
        # As release 1.1.0 stored them.
        sql("UPDATE messages SET imported = NULL")

    assert records(api, "format=labels") == [{"prompt": "q", "completion": "b", "label": True}]
    assert len(records(api, "format=chat-labels")) == 1
