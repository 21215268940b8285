"""The four collections, as lexicons/ describes them. Only a repository says whose a record is."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any
from uuid import UUID, uuid5

import libipld

from chat_engine import ids
from chat_engine.encoding import mended
from chat_engine.ids import Key, text_of
from reactions.atproto.identity import DID
from reactions.atproto.models import Record
from reactions.atproto.refusals import Reason, Refused
from reactions.atproto.repository import Repository, malformed
from reactions.emoji import spelling
from reactions.emoji.custom.services import COMES_FROM, MAX_REASON

NAMESPACE = "net.atrarium."
IMAGES = "net.atrarium.emoji.custom"
NAME = r"[A-Za-z0-9._:~-]{1,512}"
POST = re.compile(rf"at://[A-Za-z0-9._:%-]+/{NAME}/{NAME}")
IMAGE = re.compile(rf"at://({DID.pattern})/{re.escape(IMAGES)}/{NAME}")
FIRST_YEAR = 2000

Value = dict[str, Any]


def is_ours(path: str) -> bool:
    collection, _, name = path.partition("/")
    return collection in READERS and bool(re.fullmatch(NAME, name))


def read(repository: Repository, path: str, cid: bytes) -> Record | Refused:
    """Not saved. A refusal is returned, since it concerns this record alone. A bad proof raises."""
    try:
        value = repository.block(cid)
        with malformed(Reason.RECORD):
            record = READERS[path.partition("/")[0]](value, repository.did, path)
    except Refused as refusal:
        if refusal.reason is Reason.PROOF:
            raise
        return refusal
    record.account_id, record.path, record.cid = repository.did, path, libipld.encode_cid(cid)
    return record


def _reaction(value: Value, did: str, path: str) -> Record:
    community = value["groupId" if ".group." in path.partition("/")[0] else "communityId"]
    emoji = {name: value["emoji"][name] for name in ("type", "value")}
    spelling.parse(emoji)
    if not POST.fullmatch(value["postUri"]) or value.get("reactorDid", did) != did:
        raise ValueError
    return Record(
        kind=Record.Kind.REACTION,
        community_id=text_of(community),
        subject=Key(value["postUri"]),
        made_at=_time(value["createdAt"]),
        details={"post": value["postUri"], "emoji": mended(emoji)},
    )


def _image(value: Value, did: str, path: str) -> Record:
    """Its own word on format and size is not asked: the image is decoded."""
    if not isinstance(link := value["blob"]["ref"], bytes) or len(link) != 36:
        raise ValueError
    return Record(
        kind=Record.Kind.IMAGE,
        subject=digest(f"at://{did}/{path}"),
        made_at=_time(value["uploadedAt"]),
        details={"blob": link.hex()},
    )


def _decision(value: Value, did: str, path: str) -> Record:
    shortcode, uploader = value["shortcode"].strip(":"), IMAGE.fullmatch(value["emojiRef"])
    if not (uploader and value["status"] in COMES_FROM and spelling.SHORTCODE.fullmatch(shortcode)):
        raise ValueError
    reason = mended(str(value.get("reason") or "").strip()[:MAX_REASON])
    record = Record(
        kind=Record.Kind.DECISION,
        community_id=text_of(value["communityId"]),
        subject=digest(value["emojiRef"]),
        made_at=_time(value["decidedAt"]),
        details={"shortcode": shortcode, "status": value["status"], "reason": reason},
    )
    record.uploader = uploader[1]
    return record


def digest(text: str) -> UUID:
    return uuid5(ids.NAMESPACE, text)


def _time(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is None or not FIRST_YEAR <= moment.year < 9999:
        raise ValueError
    return moment.astimezone(UTC)


READERS: dict[str, Callable[[Value, str, str], Record]] = {
    "net.atrarium.community.reaction": _reaction,
    "net.atrarium.group.reaction": _reaction,
    IMAGES: _image,
    "net.atrarium.emoji.approval": _decision,
}
