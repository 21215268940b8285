"""One frame of the firehose, and what it asks of the index."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any

import libipld
from django.utils import timezone

from chat_engine.db import queries
from reactions.atproto import identity, index, records, refusals, revisions
from reactions.atproto.models import Account
from reactions.atproto.refusals import Reason, Refused
from reactions.atproto.repository import Repository, malformed

COMMIT_HEADER = libipld.encode_dag_cbor({"t": "#commit", "op": 1})
OURS = records.NAMESPACE.encode()
KNOWN = "SELECT key, rev FROM chat_atproto_accounts WHERE did = %s"
MAX_OPERATIONS = 200
LONG_AGO = timedelta(days=3650)

Step = Callable[[], None]


def may_matter(data: bytes) -> bool:
    """Nearly all of the network is other apps' commits, of which only gaps.py takes notice."""
    return OURS in data or not data.startswith(COMMIT_HEADER)


@dataclass(frozen=True)
class Frame:
    kind: str
    body: dict[str, Any]
    seq: int | None
    sent_at: datetime

    @classmethod
    @malformed(Reason.FRAME)
    def of(cls, data: bytes) -> "Frame":
        header, body = libipld.decode_dag_cbor_multi(data)
        kind, seq, now = (
            "error" if header["op"] == -1 else header["t"],
            body.get("seq"),
            timezone.now(),
        )
        if seq is not None and not (type(seq) is int and 0 <= seq < 2**63):
            raise ValueError
        sent_at = datetime.fromisoformat(body["time"]).astimezone(UTC) if "time" in body else now
        return cls(str(kind), body, seq, min(max(sent_at, now - LONG_AGO), now))


def plan(frame: Frame) -> list[Step]:
    """Verifies, which may take the network. The steps are then written with the cursor."""
    if frame.kind == "#info" and frame.body.get("name") == "OutdatedCursor":
        return [partial(index.ask_to_read_all, Account.objects.filter(active=True))]
    did = frame.body.get("repo" if frame.kind == "#commit" else "did")
    if not (isinstance(did, str) and identity.DID.fullmatch(did)):
        return [partial(refusals.count, Reason.FRAME)] if frame.kind == "#commit" else []
    if frame.kind == "#commit":
        try:
            return _commit(did, frame)
        except Refused as refused:
            # The repository settles it: the commit may be right, and signed with an earlier key.
            return [partial(refusals.count, refused.reason), partial(index.ask_to_read, did)]
    if not Account.objects.filter(pk=did).exists():
        return []
    active, deleted = frame.body.get("active") is True, frame.body.get("status") == "deleted"
    steps: dict[str, Step] = {
        "#account": partial(index.set_status, did, active=active, deleted=deleted and not active),
        "#identity": partial(index.forget_key, did),
        "#sync": partial(index.ask_to_read, did),
    }
    return [steps[frame.kind]] if frame.kind in steps else []


def _commit(did: str, frame: Frame) -> list[Step]:
    with malformed(Reason.FRAME):
        paths = [op["path"] for op in frame.body["ops"] if records.is_ours(op["path"])]
    if not paths:
        return []
    if frame.body.get("tooBig") or len(paths) > MAX_OPERATIONS:
        return [partial(index.ask_to_read, did)]
    repository = Repository(frame.body.get("blocks", b""))
    key, rev = next(iter(queries.rows(KNOWN, [did])), ("", ""))
    if repository.did != did:
        raise Refused(Reason.SIGNATURE)
    if repository.rev <= revisions.believed(rev):
        return []
    if not (key and identity.has_signed(key, repository)):
        if did.startswith("did:web:"):
            # Its document is on a stranger's server, for which the stream does not wait.
            return [partial(index.ask_to_read, did)]
        if not identity.has_signed(key := identity.resolve(did).key, repository):
            raise Refused(Reason.SIGNATURE)
    found = {path: repository.find(path) for path in paths}
    changes = {
        path: records.read(repository, path, cid) if cid else None for path, cid in found.items()
    }
    return [
        partial(index.take_commit, did, repository.rev, changes, key=key, sent_at=frame.sent_at)
    ]
