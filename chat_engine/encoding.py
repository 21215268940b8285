"""Text and JSON, as PostgreSQL stores them and as every answer and event writes them."""

import json
import re
from datetime import datetime
from typing import Any
from uuid import UUID

from chat_engine.clock import rfc3339

MAX_METADATA_BYTES = 16 * 1024
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def mended(value: Any) -> Any:
    """JSON data with U+FFFD for each NUL and lone surrogate, which PostgreSQL cannot hold."""
    if isinstance(value, dict):
        return {mended(key): mended(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [mended(inner) for inner in value]
    return UNSTORABLE.sub("\ufffd", value) if isinstance(value, str) else value


def plain(value: object) -> str:
    if isinstance(value, datetime):
        return rfc3339(value)
    if isinstance(value, UUID):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=plain).encode
