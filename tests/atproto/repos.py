"""Repositories, and the frames that their commits make."""

import base64
import hashlib
import itertools
import secrets
import time
from datetime import UTC, datetime

import libipld
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, utils

from reactions.atproto.identity import CURVES, K256

REACTIONS = "net.atrarium.community.reaction"
_ticks = itertools.count(time.time_ns() // 1000)


def tid(seconds_ahead=0):
    number = (next(_ticks) + seconds_ahead * 10**6) << 10
    return "".join("234567abcdefghijklmnopqrstuvwxyz"[number >> n & 31] for n in range(60, -1, -5))


def now():
    return datetime.now(UTC).isoformat()


def cid_of(data, codec=b"\x71"):
    return b"\x01" + codec + b"\x12\x20" + hashlib.sha256(data).digest()


def frame(kind, **body):
    header = {"op": 1, "t": kind} if kind else {"op": -1}
    return libipld.encode_dag_cbor(header) + libipld.encode_dag_cbor(body)


def _section(data):
    length, head = len(data), b""
    while length > 127:
        head, length = head + bytes([length & 127 | 128]), length >> 7
    return head + bytes([length]) + data


class Repo:
    def __init__(self, curve=K256):
        self.did = f"did:plc:{base64.b32encode(secrets.token_bytes(15)).decode().lower()}"
        self.curve, self.records, self.blobs, self.status = curve, {}, {}, None
        self.rev = tid()
        self.rotate()

    def rotate(self):
        self.key = ec.generate_private_key(CURVES[self.curve][0])

    def document(self, server):
        form = serialization.Encoding.X962, serialization.PublicFormat.CompressedPoint
        key = libipld.encode_multibase("z", self.curve + self.key.public_key().public_bytes(*form))
        method = {"id": f"{self.did}#atproto", "type": "Multikey", "publicKeyMultibase": key}
        service = {"id": "#atproto_pds", "serviceEndpoint": server}
        return {"id": self.did, "verificationMethod": [method], "service": [service]}

    def commit(self, changes, seconds_ahead=0):
        """Takes records by path, with None to delete one. Returns the body of a frame."""
        self.records = {path: r for path, r in (self.records | changes).items() if r is not None}
        since, self.rev = self.rev, tid(seconds_ahead)
        ops = [{"path": path, "action": "create" if r else "delete"} for path, r in changes.items()]
        body = {"repo": self.did, "rev": self.rev, "since": since, "ops": ops}
        return body | {"blocks": self.car(changes)}

    def car(self, paths=None, high_s=False):
        blocks = {}

        def put(value, kept=True):
            data = libipld.encode_dag_cbor(value)
            blocks.update({cid_of(data): data} if kept else {})
            return cid_of(data)

        def tree(listed):
            if len(listed) < 2:
                left, entry, right = None, listed, None
            else:
                middle = len(listed) // 2
                left, entry = tree(listed[:middle]), listed[middle : middle + 1]
                right = tree(listed[middle + 1 :]) if listed[middle + 1 :] else None
            values = [
                (path, put(self.records[path], paths is None or path in paths)) for path in entry
            ]
            return put(
                {"l": left, "e": [{"p": 0, "k": p.encode(), "v": v, "t": right} for p, v in values]}
            )

        commit = {"did": self.did, "version": 3, "rev": self.rev, "prev": None}
        commit["data"] = tree(sorted(self.records))
        der = self.key.sign(libipld.encode_dag_cbor(commit), ec.ECDSA(hashes.SHA256()))
        (r, s), order = utils.decode_dss_signature(der), CURVES[self.curve][1]
        s = (max if high_s else min)(s, order - s)
        root = put(commit | {"sig": r.to_bytes(32) + s.to_bytes(32)})
        header = libipld.encode_dag_cbor({"version": 1, "roots": [root]})
        return b"".join(map(_section, [header, *(cid + data for cid, data in blocks.items())]))
