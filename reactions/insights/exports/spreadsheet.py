"""`csv`: one row for each vote, safe to open in Excel."""

import csv
import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from chat_engine.clock import rfc3339
from chat_engine.encoding import to_json
from reactions.insights.exports import streams

FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
# Without the byte-order mark, Excel reads UTF-8 as the local code page.
HEAD = f"\ufeff{','.join(streams.VOTE)}\r\n"


def lines(chosen: streams.Chosen) -> Iterator[str]:
    return map(_line, streams.votes(chosen, streams.VOTE, at_once=200))


def _line(row: tuple[Any, ...]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_cell, row))
    return line.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return rfc3339(value)
    if isinstance(value, bool):
        return to_json(value)
    if isinstance(value, list):
        return to_json(value) if value else ""
    return f"'{value}" if isinstance(value, str) and needs_guard(value) else value


def needs_guard(text: str) -> bool:
    """Also what merely looks guarded, so that an import can take exactly one apostrophe off."""
    bare = text.lstrip("'")
    return bare.startswith(("\t", "\r")) or bare.lstrip().startswith(FORMULA_STARTS)
