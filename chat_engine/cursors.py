"""A cursor holds the sort key of the last row that a page showed."""

import base64
import json
from datetime import datetime
from typing import Any
from uuid import UUID

from chat_engine.encoding import UNSTORABLE, to_json
from chat_engine.errors import InvalidField

KeyPart = type[int] | type[str] | type[UUID] | type[datetime]


def encode_cursor(*key: object) -> str:
    return base64.urlsafe_b64encode(to_json(key).encode()).decode().rstrip("=")


def decode_cursor(cursor: str, *kinds: KeyPart) -> list[Any]:
    try:
        key = json.loads(base64.urlsafe_b64decode(cursor + "=="))
        parts = [_key_part(raw, kind) for raw, kind in zip(key, kinds, strict=True)]
        if encode_cursor(*parts) == cursor:
            return parts
    except (TypeError, ValueError, OverflowError, RecursionError):
        pass
    raise InvalidField("cursor", "Not a cursor of this list. Use the `next` of an answer.")


def _key_part(raw: object, kind: KeyPart) -> object:
    if kind is int and type(raw) is int and 0 <= raw < 2**63:
        return raw
    if kind is not int and isinstance(raw, str) and not UNSTORABLE.search(raw):
        return (
            datetime.fromisoformat(raw) if kind is datetime else UUID(raw) if kind is UUID else raw
        )
    raise ValueError
