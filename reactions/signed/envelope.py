"""A record: DAG-CBOR in Seed Hypermedia's envelope, signed with Ed25519. It needs no database."""

import base64
import hashlib
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from uuid import UUID

import libipld
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from chat_engine.api.fields import validated
from chat_engine.conversations.content import blocks_of
from chat_engine.encoding import UNSTORABLE
from chat_engine.errors import InvalidFields
from chat_engine.ids import Key, is_user_id
from reactions.emoji.catalogue import catalogue
from reactions.emoji.serializers import TargetBody
from reactions.emoji.spelling import SHORTCODE
from reactions.emoji.targets import Target
from reactions.signed import identifiers

MAX_BYTES = 1024
# Beside that, for its three ids where they are not UUIDs.
MAX_ID_BYTES = 3 * 4 * 255
MAX_AHEAD_SECONDS = 300
REQUIRED = {"type", "signer", "ts", "sig", "space", "target", "emoji"}
OPTIONAL = {"version", "visibility", "id"}
# The key "sig", and the head of its 64 bytes.
SIG_HEAD = b"\x63sig\x58\x40"


class Rejected(Exception):
    """Its text is the reason."""


@dataclass(frozen=True)
class Envelope:
    data: bytes
    signer: str
    ts: int
    space_id: UUID
    target: Target
    emoji: str
    """Empty in a tombstone."""
    version: str | None
    tsid: str

    @property
    def cid(self) -> str:
        return identifiers.cids_of(self.data)[0]


def now() -> int:
    return time.time_ns() // 1_000_000


def version_of(content: object) -> str:
    return hashlib.sha256(libipld.encode_dag_cbor(content)).hexdigest()


def is_version_of(version: str | None, content: Any, *, effort: int) -> bool:
    """Of the content as it is, or was while it grew. It hashes about `effort` characters."""
    for earlier in _shrinking(content):
        if version_of(earlier) == version:
            return True
        effort -= 100 + sum(map(len, blocks_of(earlier).values()))
        if effort < 0:
            break
    return False


def _shrinking(content: Any) -> Iterator[Any]:
    if isinstance(content, str):
        yield from (content[:end] for end in range(len(content), -1, -1))
        return
    for count in range(len(content), 0, -1):
        *whole, last = content[:count]
        yield from ([*whole, last | {"text": text}] for text in _shrinking(last["text"]))
    yield from ([], "")


def signer_of(key: Ed25519PrivateKey) -> bytes:
    return identifiers.ED25519 + key.public_key().public_bytes_raw()


def seal(key: Ed25519PrivateKey, fields: dict[str, Any]) -> bytes:
    unsigned = _unsigned({"type": "Reaction", "signer": signer_of(key), **fields})
    return _with_signature(unsigned, key.sign(unsigned))


def from_base64(text: object) -> bytes:
    """Takes either alphabet, with or without padding and line breaks."""
    if not isinstance(text, str):
        raise Rejected("A record must be a base64 string.")
    compact = "".join(text.split()).rstrip("=")
    try:
        return base64.b64decode(compact + "=" * (-len(compact) % 4), altchars=b"-_", validate=True)
    except ValueError:
        raise Rejected("It is not base64.") from None


def unseal(data: bytes) -> Envelope:
    fields = _decode(data)
    _check_envelope(fields)
    envelope = Envelope(
        data=data,
        signer=identifiers.did_of(fields["signer"]),
        ts=fields["ts"],
        space_id=Key(fields["space"]),
        target=_target(fields["target"]),
        emoji=fields["emoji"],
        version=fields.get("version"),
        tsid=fields.get("id") or identifiers.tsid_of(fields["ts"], data),
    )
    named = (envelope.space_id, envelope.target.session_id, envelope.target.message_id)
    _require_size(
        data, MAX_BYTES + sum(len((getattr(k, "given", "") or "").encode()) for k in named)
    )
    _check_meaning(envelope, fields)
    unsigned = _unsigned(fields)
    _require(_with_signature(unsigned, fields["sig"]) == data, "It is not canonical DAG-CBOR.")
    try:
        Ed25519PublicKey.from_public_bytes(fields["signer"][2:]).verify(fields["sig"], unsigned)
    except InvalidSignature:
        raise Rejected("The signature does not match: it was forged or altered.") from None
    return envelope


def _unsigned(fields: dict[str, Any]) -> bytes:
    return libipld.encode_dag_cbor({**fields, "sig": bytes(64)})


def _with_signature(unsigned: bytes, signature: bytes) -> bytes:
    """Spliced in, because libipld writes bytes that happen to look like a CID as a link."""
    return unsigned.replace(SIG_HEAD + bytes(64), SIG_HEAD + signature, 1)


def _require(holds: object, reason: str) -> None:
    if not holds:
        raise Rejected(reason)


def _require_size(data: bytes, limit: int) -> None:
    _require(len(data) <= limit, f"It is too large: {len(data)} bytes, of at most {limit}.")


def _decode(data: bytes) -> dict[str, Any]:
    _require_size(data, MAX_BYTES + MAX_ID_BYTES)
    try:
        fields = libipld.decode_dag_cbor(data)
    except (ValueError, OverflowError, RecursionError):
        raise Rejected("It is not canonical DAG-CBOR.") from None
    _require(isinstance(fields, dict), "It is not a map.")
    _require(fields.keys() >= REQUIRED, f"It lacks {', '.join(sorted(REQUIRED - fields.keys()))}.")
    _require(not fields.keys() - REQUIRED - OPTIONAL, "It has an unknown field.")
    return dict(fields)


def _check_envelope(fields: dict[str, Any]) -> None:
    ts, sig, space = fields["ts"], fields["sig"], fields["space"]
    _require(fields["type"] == "Reaction", "`type` must be Reaction.")
    _require(
        identifiers.is_signer(fields["signer"]), "`signer` must be 0xED 0x01 and a public key."
    )
    _require(isinstance(sig, bytes) and len(sig) == 64, "`sig` must be a signature of 64 bytes.")
    _require(type(ts) is int and ts >= 0, "`ts` must be a time in Unix milliseconds.")
    _require(ts <= now() + MAX_AHEAD_SECONDS * 1000, "`ts` is over 5 minutes in the future.")
    _require(
        isinstance(space, str) and is_user_id(space), "`space` must be the space's id, as text."
    )
    _require(isinstance(fields["emoji"], str), "`emoji` must be text.")
    _require(isinstance(fields.get("version", ""), str), "`version` must be text.")
    _require(fields.get("visibility", "Private") == "Private", "`visibility` can only be Private.")
    _require("id" not in fields or identifiers.is_tsid(fields["id"]), "`id` must be a TSID.")


def _target(given: object) -> Target:
    _require(isinstance(given, dict), "`target` must be a map.")
    assert isinstance(given, dict)
    plain = all(type(value) in (str, int) for value in given.values())
    storable = plain and not UNSTORABLE.search("".join(map(str, [*given, *given.values()])))
    _require(storable, "`target` may hold only text and integers.")
    try:
        target = Target.of(validated(TargetBody, given))
    except InvalidFields as problem:
        raise Rejected(f"`target` is wrong. {problem.detail}") from None
    _require(target.session_id, "`target` lacks session_id.")
    return target


def _check_meaning(envelope: Envelope, fields: dict[str, Any]) -> None:
    emoji = envelope.emoji
    _require(
        ("id" in fields) == (emoji == ""), "A tombstone alone has an `id`, and an empty `emoji`."
    )
    if not emoji:
        return
    is_custom = emoji[0] == emoji[-1] == ":" and SHORTCODE.fullmatch(emoji[1:-1])
    canonical = is_custom or catalogue().qualify(emoji) == emoji
    _require(canonical, "`emoji` must be one fully qualified emoji, or a :shortcode:.")
    on_message = envelope.target.message_id is not None
    _require(
        on_message == bool(envelope.version), "`version` belongs with a message, and only there."
    )
