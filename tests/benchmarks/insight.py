"""Finding feedback among 1,000,000 votes, and importing as many."""

import random
import time

import requests

from tests.benchmarks.report import compare, report
from tests.benchmarks.rig import ROUNDS, Ours
from tests.benchmarks.size import peak_memory, store

# The lists of votes are read under each of these, and the slowest counts.
FILTERS = (
    *("", "reaction_type=dislike&review=open", "review=resolved", "has_comment=true"),
    *("metadata.model=model-1", "metadata.model=unknown", "session.metadata.tenant=unknown"),
    *("tag=wrong", "q=short", "q=unknown", "user_id=user-7", "session_id=chat-7"),
    *("space_id=space-1", "space_id=unknown", "until=2026-01-10"),
)
DASHBOARDS = {
    "unfiltered": "",
    "in Kathmandu's days": "tz=Asia/Kathmandu",
    "with a metadata filter": "metadata.model=model-1&tz=Asia/Kathmandu",
}
FORMATS = "csv jsonl labels pairs chat-labels chat-pairs openai-pairs inspect promptfoo"
# Of each two answers, one is liked and the other disliked.
IN_CONVERSATIONS = """
    SET session_replication_role = replica;
    UPDATE messages SET content = to_jsonb('The answer ' || message_id),
        parent_message_id = md5(session_id::text || ('x' || right(message_id::text, 8))::bit(32)::int / 8)::uuid;
    UPDATE messages SET session_id = parent_message_id;
    INSERT INTO chat_sessions (session_id) SELECT DISTINCT session_id FROM messages;
    INSERT INTO messages (message_id, session_id, role, content, created_at)
    SELECT DISTINCT parent_message_id, session_id, 'user', '"A question"'::jsonb, date '2026-01-01' FROM messages;
    UPDATE message_reactions SET reaction_type = CASE WHEN right(message_id::text, 1) ~ '[0-38-b]' THEN 'like' ELSE 'dislike' END;
    UPDATE chat_reaction_counts SET (likes, dislikes) = (
        SELECT 2 * up, 2 - 2 * up FROM int4(right(message_id::text, 1) ~ '[0-38-b]') up
    );
    RESET session_replication_role
"""  # noqa: E501
FINDINGS = (
    *("/stats?group_by=day", "/stats?group_by=metadata.model", "/changes?tz=UTC"),
    "/compare?by=metadata.model&a=model-0&b=model-1",
)
PERIOD = "since=2026-01-01&until=2026-01-31"


def write_votes(path, count):
    """Two votes a message and ten a user, over 29 days. From the 20th day, one model gets worse."""
    dice = random.Random(1)
    with path.open("w") as file:
        print("message_id,session_id,space_id,user_id,reaction_type,created_at", end="", file=file)
        print(",comment,tags,model,latency_ms", file=file)
        for n in range(count):
            user = n * 7919 % (count // 10)
            ids = f"msg-{n // 2},chat-{n // 20},space-{n // 20 % 4},user-{user}"
            when = time.strftime("%FT%TZ", time.gmtime(1767225600 + n * 29 * 86400 // count))
            model, latency = n // 2 % 3, 300 + n // 2 * 7919 % 2000
            is_liked = dice.random() < (0.6 if model == 1 and n * 29 // count >= 19 else 0.8)
            reason = "Too short,wrong" if not is_liked and n % 2 else ","
            vote = "like" if is_liked else "dislike"
            print(ids, vote, when, reason, f"model-{model}", latency, sep=",", file=file)


def imported(ours, count):
    """Votes a second, and the most memory that it took."""
    write_votes(path := ours.rig.folder / "votes.csv", count)
    command = [ours.installation.command, "import", path, "-v0"]
    command += [f"--map=metadata.{name}={name}" for name in ("model", "latency_ms")]
    started = time.monotonic()
    peak = peak_memory(command, ours.installation.env)
    rate = count / (time.monotonic() - started)
    assert ours.value("SELECT count(*) FROM message_reactions") == count
    return rate, peak


def signed_in(ours):
    account = ["--noinput", "--username=bench", "--email=a@example.com"]
    ours.installation.run("createsuperuser", *account, DJANGO_SUPERUSER_PASSWORD="bench")
    visit = requests.Session()
    token = visit.get(f"{ours.url}/admin/login/").cookies["csrftoken"]
    login = {"username": "bench", "password": "bench", "csrfmiddlewaretoken": token}
    visit.post(f"{ours.url}/admin/login/?next=/admin/", login)
    return lambda path: visit.get(ours.url + path, allow_redirects=False)


def times(get, path):
    answers = [get(path) for _ in range(ROUNDS)]
    assert {answer.status_code for answer in answers} == {200}
    return [answer.elapsed.total_seconds() * 1000 for answer in answers]


def million(rig):
    with Ours(rig) as small, Ours(rig) as ours:
        (_, little), (rate, much) = imported(small, 100_000), imported(ours, 1_000_000)
        exports = [
            [peak_memory([i.command, "export", "--format", "jsonl"], i.env)]
            for i in (ours.installation, small.installation)
        ]
        with small.running("--only", "web"):
            single = [small.write().rate for _ in range(ROUNDS)]
        compare("Votes/s imported, against single calls", [rate], single)
        compare("Import memory at 1,000,000 against 100,000, MB", [much], [little])
        compare("Export memory at 1,000,000 against 100,000, MB", *exports)
        with ours.running():
            ours.db.execute("VACUUM ANALYZE")
            pages(ours)


def exports(rig):
    """Each of 250,000 questions has two answers with two votes each."""
    with Ours(rig) as ours:
        store(ours, 500_000, 2)
        ours.db.execute(IN_CONVERSATIONS)
        ours.db.execute("VACUUM ANALYZE")
        for format in FORMATS.split():
            started = time.monotonic()
            command = [ours.installation.command, "export", "--format", format]
            peak = peak_memory(command, ours.installation.env)
            report(f"Exporting 1,000,000 votes as {format}, s", [time.monotonic() - started])
            report("Its memory, MB", [peak])


def pages(ours):
    admin = signed_in(ours)
    for name, query in DASHBOARDS.items():
        report(f"Dashboard {name}, ms", times(admin, f"/admin/?{PERIOD}&{query}"))
    report("The dashboard's second request, ms", times(admin, f"/admin/?{PERIOD}&whole=1"))
    [change] = ours.api.service.read(f"/changes?{PERIOD}")["results"]
    assert (change["since"], change["filter"]) == ("2026-01-20", {"metadata.model": "model-1"})
    for path in FINDINGS:
        report(f"GET {path}, ms", times(ours.api.service.get, f"{path}&{PERIOD}"))
    report("Admin list of reactions, ms", times(admin, "/admin/chat_reactions/feedback/"))
    lists = {"/feedback": ours.api.service.get, "/admin/chat_insights/review/": admin}
    for path, get in lists.items():
        found = {query: times(get, f"{path}?{query}") for query in FILTERS}
        ranked = sorted(found, key=lambda query: sorted(found[query])[ROUNDS // 2])
        for name, query in (("middle", ranked[len(ranked) // 2]), ("slowest", ranked[-1])):
            report(f"First page of {path}, {name} filter ({query}), ms", found[query])
