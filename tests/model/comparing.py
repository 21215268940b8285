"""Each way to read the product, held against the same reading of the model."""

import csv
import html
import io
import json
import re
from collections import Counter
from datetime import datetime, timedelta
from urllib.parse import quote, urlencode

from django.db import connection

from tests.model import readings
from tests.model.world import now
from tests.support.databases import every_row
from tests.support.folding import fold

DASHBOARD = "/admin/chat_insights/dashboard/"
INBOX_PAGE = 25
TRAINING = ("labels", "pairs", "chat-labels", "chat-pairs")
VOTE = ("message_id", "session_id", "user_id", "reaction_type", "comment", "tags")


def in_path(given):
    return quote(given, safe="") + "/" * given.endswith("/")


def same(found, expected, fields=None):
    """As bags, and with `fields` only in those."""

    def bag(rows):
        cut = ({name: row[name] for name in fields or row} for row in rows)
        return Counter(json.dumps(row, sort_keys=True, ensure_ascii=False) for row in cut)

    found, expected = bag(found), bag(expected)
    if found != expected:
        raise AssertionError(f"Wrong: {[*(found - expected)]}\nMissing: {[*(expected - found)]}")


def parts_of(message):
    texts = {"reasoning": message.reasoning_content, "text": message.content}
    return [{"type": kind, "text": text} for kind, text in texts.items() if text]


def conversations(api, world, session_ids):
    for session_id in {*session_ids, *world.sessions}:
        path, session = f"/sessions/{in_path(session_id)}", world.sessions.get(session_id)
        response = api.service.get(path)
        assert response.status_code == (200 if session else 404), session_id
        if session:
            fields = ("space_id", "visibility", "metadata", "private_metadata")
            same([response.json()], [vars(session)], fields)
            assert set(response.json()["members"]) == session.members, session_id
            stored = [
                vars(m) | {"message_id": pk, "parts": parts_of(m)}
                for pk, m in world.messages.items()
            ]
            same(
                api.service.all(f"{path}/messages?limit=1000"),
                [message for message in stored if message["session_id"] == session_id],
                (
                    "message_id",
                    "content",
                    "parts",
                    "author_id",
                    "hidden",
                    "metadata",
                    "private_metadata",
                ),
            )


def sight(api, world, users, message_ids):
    asked = urlencode([("message_id", pk) for pk in [*dict.fromkeys(message_ids)][-100:]])
    for user in users if asked else ():
        expected = []
        for pk in [*dict.fromkeys(message_ids)][-100:]:
            if world.sees(user, pk):
                kinds = [vote.reaction_type for vote in readings.votes_on(world, pk)]
                own = getattr(world.votes.get((pk, user)), "reaction_type", "none")
                counts = {"likes": kinds.count("like"), "dislikes": kinds.count("dislike")}
                expected.append({"message_id": pk, "my_reaction": own, **counts})
        found = api.user(user).read(f"/reactions?{asked}")["results"]
        same(found, expected, ("message_id", "likes", "dislikes", "my_reaction"))


def events(api, world):
    same(fold(api.events()), readings.vote_records(world, {}), VOTE)


def reviews(world):
    """Also those of answers without a vote, which no route lists."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT coalesce(given_id, message_id::text), note, correction "
            "FROM chat_reviews JOIN messages USING (message_id)"
        )
        found = {pk: tuple(texts) for pk, *texts in cursor.fetchall()}
    assert found == {pk: (each.note, each.correction) for pk, each in world.reviews.items()}


def feedback(api, world, filters):
    found = api.service.all(f"/feedback?limit=20&{urlencode(filters)}")
    same(found, readings.vote_records(world, filters), VOTE)
    assert [row["updated_at"] for row in found] == sorted(
        (row["updated_at"] for row in found), reverse=True
    )
    for row in found:
        state = row["review"]["status"] if row["review"] else "open"
        assert state == readings.state_of(world, row["message_id"])


def stats(api, world, filters, group_by):
    page = api.service.read(f"/stats?{urlencode(filters | {'group_by': group_by})}&limit=1000")
    found = {row["key"]: (row["likes"], row["dislikes"]) for row in page["results"]}
    assert found == readings.stats(world, filters, group_by)
    assert page["totals"]["voters"] == len({user for _, user in readings.kept(world, filters)})
    assert all(0 < row["voters"] <= row["likes"] + row["dislikes"] for row in page["results"])
    totals = page["totals"]["likes"], page["totals"]["dislikes"]
    assert totals == readings.stats(world, filters, "all").get(None, (0, 0))


def dashboard(staff, world, filters):
    page = staff.get(DASHBOARD, filters).text
    assert "errornote" not in page
    if "since" not in filters:
        end = readings.moment(filters, "until") if "until" in filters else now()
        last = (end - timedelta(microseconds=1)).astimezone(readings.zone_of(filters)).date()
        filters = filters | {"since": str(last - timedelta(days=29))}
    totals = readings.stats(world, filters, "all").get(None, (0, 0))
    headlines = re.findall(r'<a class="(?:up|down)"(?: href="(.*?)")?>(\d+) ', page)
    assert tuple(int(count) for _, count in headlines) == (totals if any(totals) else ())
    bars = re.findall(r'class="bar" href="(.*?)" title="(.*?): (\d+) likes, (\d+) dislikes', page)
    bars = [(link, day, int(up), int(down)) for link, day, up, down in bars if int(up) + int(down)]
    assert (sum(bar[2] for bar in bars), sum(bar[3] for bar in bars)) == totals
    if "Each day" in page:
        days = {str(datetime.strptime(f"{b[1]} Z", "%b %d, %Y %z").date()): b[2:] for b in bars}
        assert days == readings.stats(world, filters, "day")
    for link, count in [*headlines[1:], *((bar[0], sum(bar[2:])) for bar in bars[:1])]:
        listed = staff.get(html.unescape(link)).text.count('class="card item"') if link else 0
        assert listed == min(int(count), INBOX_PAGE), link


def download(api, filters, format):
    response = api.service.get(f"/export?{urlencode(filters | {'format': format})}")
    assert response.status_code == 200
    return b"".join(response.streaming_content).decode("utf-8-sig")


def exports(api, world, filters):
    def records(format):
        return [json.loads(line) for line in download(api, filters, format).splitlines()]

    expected = list(readings.vote_records(world, filters))
    more = ("space_id", "role", "content", "parent_message_id", "metadata", "private_metadata")
    same(records("jsonl"), expected, (*VOTE, *more, "before_edit"))
    rows = csv.DictReader(io.StringIO(download(api, filters, "csv"), newline=""))
    same(rows, [row | {"comment": row["comment"] or ""} for row in expected], VOTE[:-1])
    for format in TRAINING:
        same(found := records(format), readings.training_records(world, filters, format))
    summary = api.service.read(f"/export/summary?{urlencode(filters | {'format': format})}")
    assert summary["records"] == len(found)


def nothing_is_left(user, words):
    """In any table, but for the event that says so."""
    rows = [row for row in every_row() if "user.erased" not in row]
    traces = [json.dumps(text, ensure_ascii=False) for text in (user, *words)]
    assert [row for row in rows if any(trace in row for trace in traces)] == []
