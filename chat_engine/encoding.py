"""Text and JSON, as PostgreSQL stores them and as every answer and event writes them."""

import json
import re
from datetime import datetime
from uuid import UUID

from chat_engine.clock import rfc3339

UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def _plain(value: object) -> str:
    if isinstance(value, datetime):
        return rfc3339(value)
    if isinstance(value, UUID):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_plain).encode
