"""Reading a repository, or a part of one, from a stranger's CAR file."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import libipld

from reactions.atproto import revisions
from reactions.atproto.refusals import Reason, Refused

CID_BYTES = 36
# CID version 1, the dag-cbor codec, SHA-256 and its length.
CID_START = b"\x01\x71\x12\x20"
MAX_BLOCK = 1024 * 1024
MAX_DEPTH = 64
MAX_NODES = 50_000
MAX_PATH = 1024


@contextmanager
def malformed(reason: Reason) -> Iterator[None]:
    """Around code that takes the shape of a stranger's data for granted."""
    try:
        yield
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError):
        raise Refused(reason) from None


class Repository:
    """Each block is checked against its hash as it is read. Check `signature` before any use."""

    @malformed(Reason.PROOF)
    def __init__(self, car: bytes) -> None:
        header, *blocks = _sections(memoryview(car))
        self._blocks = {bytes(block[:CID_BYTES]): block[CID_BYTES:] for block in blocks}
        commit = self.block(libipld.decode_dag_cbor(bytes(header))["roots"][0])
        self.did: str = commit["did"]
        self.rev: str = commit["rev"]
        self.signature: bytes = commit.pop("sig")
        self.signed = libipld.encode_dag_cbor(commit)
        self._root = commit["data"]
        if not revisions.FORM.fullmatch(self.rev):
            raise ValueError
        if not (commit["version"] == 3 and isinstance(self.signature, bytes)):
            raise ValueError
        if self.rev > revisions.latest():
            raise Refused(Reason.FUTURE)

    def block(self, cid: bytes) -> Any:
        with malformed(Reason.PROOF):
            data = self._blocks[cid]
            if CID_START + hashlib.sha256(data).digest() != cid:
                raise ValueError
        with malformed(Reason.RECORD):
            if len(data) > MAX_BLOCK:
                raise ValueError
            return libipld.decode_dag_cbor(bytes(data))

    def find(self, path: str) -> bytes | None:
        """The record's CID, or None where the tree proves that there is none."""
        return self.between(path, path).get(path)

    @malformed(Reason.PROOF)
    def between(self, low: str, high: str) -> dict[str, bytes]:
        """The CIDs of all records from one path to another."""
        found = self._walk(self._root, low.encode(), high.encode(), 0, set())
        return {path.decode(): cid for path, cid in found}

    def _walk(
        self, cid: bytes | None, low: bytes, high: bytes, depth: int, seen: set[bytes]
    ) -> Iterator[tuple[bytes, bytes]]:
        """A node has entries in order, and between each two a tree of the paths between them."""
        if cid is None:
            return
        if cid in seen or depth > MAX_DEPTH or len(seen) > MAX_NODES:
            raise ValueError
        seen.add(cid)
        node = self.block(cid)
        path, subtree = b"", node["l"]
        for entry in node["e"]:
            before, path = path, path[: entry["p"]] + entry["k"]
            if not (before < path and len(path) <= MAX_PATH and isinstance(entry["v"], bytes)):
                raise ValueError
            if low < path:
                yield from self._walk(subtree, low, high, depth + 1, seen)
            if low <= path <= high:
                yield path, entry["v"]
            if high <= path:
                return
            subtree = entry["t"]
        yield from self._walk(subtree, low, high, depth + 1, seen)


def _sections(car: memoryview) -> Iterator[memoryview]:
    """libipld's own reader does not give a block's bytes, so they could not be hashed."""
    at = 0
    while at < len(car):
        length = 0
        for shift in range(0, 35, 7):
            length, at = length | (car[at] & 0x7F) << shift, at + 1
            if car[at - 1] < 0x80:
                break
        if not CID_BYTES <= length <= len(car) - at:
            raise ValueError
        yield car[at : (at := at + length)]
