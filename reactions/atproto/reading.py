"""Reading an account's whole repository, and making the index equal to it."""

import json
from datetime import UTC, datetime

from reactions.atproto import counting, identity, index, records
from reactions.atproto.models import Record
from reactions.atproto.refusals import Reason, Refused
from reactions.atproto.repository import Repository, malformed

MAX_BYTES, MAX_SECONDS = 128 * 1024 * 1024, 60
MAX_RECORDS = 50_000
AT_ONCE = 100
TRIES = 3
AWAY = ("RepoDeactivated", "RepoTakendown", "RepoSuspended", "RepoNotFound")


def read(did: str, *, may_return: bool = False) -> None:
    """With `may_return`, the server's word counts over the firehose's last."""
    # A commit may overtake the reading.
    if not any(_read(did, may_return) for _ in range(TRIES)):
        raise Refused(Reason.UNREACHABLE, "Its server is behind the firehose.")


def _read(did: str, may_return: bool) -> bool:
    author = identity.resolve(did)
    answer = author.fetch("getRepo", limit=MAX_BYTES, seconds=MAX_SECONDS)
    if answer.status != 200:
        with malformed(Reason.UNREACHABLE):
            if answer.status not in (400, 404) or json.loads(answer.body)["error"] not in AWAY:
                raise Refused(Reason.UNREACHABLE, f"Its server answered {answer.status}.")
        index.set_status(did, active=False)
        return True
    repository = Repository(answer.body)
    if repository.did != did or not identity.has_signed(author.key, repository):
        raise Refused(Reason.SIGNATURE)
    changes = _changes(repository)
    if may_return:
        index.set_status(did, active=True)
    pace = counting.Pace([])
    for start in range(0, len(changes) or 1, AT_ONCE):
        part = dict(changes[start : start + AT_ONCE])
        if not index.take_part(did, repository.rev, part, key=author.key, pace=pace):
            return False
    return True


def _changes(repository: Repository) -> list[tuple[str, Record | Refused | None]]:
    """Oldest first, and then what is gone."""
    listed = repository.between(records.NAMESPACE, f"{records.NAMESPACE}~")
    ours = {path: cid for path, cid in listed.items() if records.is_ours(path)}
    if len(ours) > MAX_RECORDS:
        raise Refused(Reason.LIMIT, f"It has over {MAX_RECORDS} records.")
    found = [(path, records.read(repository, path, cid)) for path, cid in ours.items()]
    found.sort(key=lambda pair: getattr(pair[1], "made_at", datetime.min.replace(tzinfo=UTC)))
    known = Record.objects.filter(account=repository.did).values_list("path", flat=True)
    return [*found, *((path, None) for path in known if path not in ours)]
