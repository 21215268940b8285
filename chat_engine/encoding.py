"""Text and JSON, as PostgreSQL stores them and as every answer and event writes them."""

import json
import re
from datetime import datetime
from typing import Any
from uuid import UUID

from chat_engine.clock import rfc3339

MAX_METADATA_BYTES = 16 * 1024
MAX_DEPTH = 31
UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def mended(value: Any) -> Any:
    """JSON data with U+FFFD for each NUL and lone surrogate, which PostgreSQL cannot hold."""
    if isinstance(value, dict):
        return {mended(key): mended(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [mended(inner) for inner in value]
    if not isinstance(value, str) or (value.isascii() and "\x00" not in value):
        return value
    return UNSTORABLE.sub("\ufffd", value)


def is_deeper(node: Any, levels: int) -> bool:
    if not isinstance(node, dict | list):
        return False
    children = node.values() if isinstance(node, dict) else node
    return levels == 0 or any(is_deeper(child, levels - 1) for child in children)


def plain(value: object) -> str:
    if isinstance(value, datetime):
        return rfc3339(value)
    if isinstance(value, UUID):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=plain).encode
