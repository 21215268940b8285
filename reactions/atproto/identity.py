"""Who a DID is: its key and its server. Every address here may be a stranger's."""

import json
import re
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import urlencode

import libipld
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, utils

from chat_engine import conf
from chat_engine.outbound import client
from reactions.atproto.refusals import Reason, Refused
from reactions.atproto.repository import Repository, malformed

DID = re.compile(r"did:plc:[a-z2-7]{24}|did:web:(localhost%3A[0-9]{1,5}|[a-z0-9.-]{1,240})")
MAX_DOCUMENT = 64 * 1024
K256, P256 = b"\xe7\x01", b"\x80\x24"
# By a Multikey's first bytes: the curve, and its order.
CURVES: dict[bytes, tuple[ec.EllipticCurve, int]] = {
    K256: (ec.SECP256K1(), 0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141),
    P256: (ec.SECP256R1(), 0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551),
}
KEY_TYPES = {
    "Multikey": b"",
    "EcdsaSecp256k1VerificationKey2019": K256,
    "EcdsaSecp256r1VerificationKey2019": P256,
}


@dataclass(frozen=True)
class Identity:
    did: str
    key: str
    server: str

    def fetch(
        self, method: str, *, limit: int, seconds: float | None = None, **query: str
    ) -> client.Answer:
        url = (
            f"{self.server}/xrpc/com.atproto.sync.{method}?{urlencode({'did': self.did, **query})}"
        )
        return _get(url, Reason.UNREACHABLE, limit, seconds)


def resolve(did: str) -> Identity:
    if not (found := DID.fullmatch(did)):
        raise Refused(Reason.IDENTITY, "Only did:plc and did:web are known.")
    url = f"{conf.ATPROTO_PLC_URL.value.rstrip('/')}/{did}"
    if host := found[1]:
        scheme = "http" if host.startswith("localhost%") else "https"
        url = f"{scheme}://{host.replace('%3A', ':')}/.well-known/did.json"
    answer = _get(url, Reason.IDENTITY, MAX_DOCUMENT)
    if answer.status != 200:
        raise Refused(Reason.IDENTITY, f"Its directory answered {answer.status}.")
    with malformed(Reason.IDENTITY):
        document = json.loads(answer.body)
        parts = [*document["verificationMethod"], *document.get("service", [])]
        by_name = {part["id"].removeprefix(document["id"]): part for part in reversed(parts)}
        method = by_name["#atproto"]
        key = libipld.encode_multibase(
            "z", KEY_TYPES[method["type"]] + _bytes(method["publicKeyMultibase"])
        )
        public_key(key)
        if document["id"] != did:
            raise ValueError
        return Identity(
            did, key, by_name.get("#atproto_pds", {}).get("serviceEndpoint", "").rstrip("/")
        )


def _get(url: str, reason: Reason, limit: int, seconds: float | None = None) -> client.Answer:
    try:
        answer = client.send("GET", url, headers={}, read=limit + 1, seconds=seconds)
    except client.Failure as failure:
        raise Refused(reason, str(failure)) from None
    if len(answer.body) > limit:
        raise Refused(Reason.LIMIT, f"The answer has over {limit} bytes.")
    return answer


def _bytes(key: str) -> bytes:
    if not (key.isascii() and key.startswith("z") and len(key) < 200):
        raise ValueError
    return libipld.decode_multibase(key)[1]


@lru_cache(maxsize=1000)
def public_key(key: str) -> ec.EllipticCurvePublicKey:
    data = _bytes(key)
    return ec.EllipticCurvePublicKey.from_encoded_point(CURVES[data[:2]][0], data[2:])


def has_signed(key: str, repository: Repository) -> bool:
    """Of a signature's two forms, only the one with the low S counts."""
    signature = repository.signature
    r, s = int.from_bytes(signature[:32]), int.from_bytes(signature[32:])
    if len(signature) != 64 or s > CURVES[_bytes(key)[:2]][1] // 2:
        return False
    try:
        der = utils.encode_dss_signature(r, s)
        public_key(key).verify(der, repository.signed, ec.ECDSA(hashes.SHA256()))
    except InvalidSignature:
        return False
    return True
