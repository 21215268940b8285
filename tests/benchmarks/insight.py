"""Finding feedback among 1,000,000 votes, and importing as many."""

import time

import requests

from tests.benchmarks.report import compare, report
from tests.benchmarks.rig import ROUNDS, Ours
from tests.benchmarks.size import peak_memory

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
PERIOD = "since=2026-01-01&until=2026-01-31"


def write_votes(path, count):
    """Two votes a message and 20 a session, over 29 days. A fifth dislike, half with a reason."""
    with path.open("w") as file:
        print("message_id,session_id,space_id,user_id,reaction_type,created_at", end="", file=file)
        print(",comment,tags,model", file=file)
        for n in range(count):
            ids = f"msg-{n // 2},chat-{n // 20},space-{n // 20 % 4},user-{n % 9973}"
            when = time.strftime("%FT%TZ", time.gmtime(1767225600 + n * 29 * 86400 // count))
            reason = "Too short,wrong" if n % 10 == 0 else ","
            vote = "like" if n % 5 else "dislike"
            print(ids, vote, when, reason, f"model-{n // 2 % 3}", sep=",", file=file)


def imported(ours, count):
    """Votes a second, and the most memory that it took."""
    write_votes(path := ours.rig.folder / "votes.csv", count)
    command = [ours.installation.command, "import", path, "--map=metadata.model=model", "-v0"]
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


def pages(ours):
    admin = signed_in(ours)
    for name, query in DASHBOARDS.items():
        report(f"Dashboard {name}, ms", times(admin, f"/admin/?{PERIOD}&{query}"))
    report("Admin list of reactions, ms", times(admin, "/admin/chat_reactions/feedback/"))
    lists = {"/feedback": ours.api.service.get, "/admin/chat_insights/review/": admin}
    for path, get in lists.items():
        found = {query: times(get, f"{path}?{query}") for query in FILTERS}
        ranked = sorted(found, key=lambda query: sorted(found[query])[ROUNDS // 2])
        for name, query in (("middle", ranked[len(ranked) // 2]), ("slowest", ranked[-1])):
            report(f"First page of {path}, {name} filter ({query}), ms", found[query])
