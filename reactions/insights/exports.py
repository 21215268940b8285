"""Feedback as a file, streamed from one snapshot in constant memory."""

import csv
import io
import json
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse

from chat_engine import budgets
from chat_engine.clock import rfc3339
from chat_engine.conversations.models import Message
from chat_engine.db import alias
from chat_engine.db.schema import read_sql
from chat_engine.encoding import to_json
from reactions.models import Feedback

REACTION = ("user_id", "reaction_type", "comment", "tags", "created_at", "updated_at")
METADATA = ("metadata", "private_metadata")
CSV_COLUMNS = ("message_id", "session_id", "space_id", *REACTION, *METADATA, "before_edit")
JSON_COLUMNS = (*CSV_COLUMNS, "role", "parent_message_id", "content")
FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
# Valid inside a JSON string, yet a line break to `splitlines` and some readers.
LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}

Row = tuple[Any, ...]


def _csv_line(row: Row) -> str:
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
    if isinstance(value, str) and (
        value.startswith(("\t", "\r")) or value.lstrip().startswith(FORMULA_STARTS)
    ):
        return f"'{value}"
    return value


def _json_line(record: dict[str, Any]) -> str:
    return to_json(record).translate(LINE_BREAKS) + "\n"


def _reaction_line(row: Row) -> str:
    record = dict(zip(JSON_COLUMNS, row, strict=True))
    return _json_line(record | {name: json.loads(record[name]) for name in (*METADATA, "content")})


def _text(content: str) -> str:
    return Message(content=json.loads(content)).text


def _label_line(row: Row) -> str:
    return _json_line({"prompt": _text(row[0]), "completion": _text(row[1]), "label": row[2]})


def _pair_line(row: Row) -> str:
    return _json_line(dict(zip(("prompt", "chosen", "rejected"), map(_text, row), strict=True)))


@dataclass(frozen=True)
class Format:
    filename: str
    sql_files: tuple[str, ...]
    line: Callable[[Row], str]
    media_type: str = "application/x-ndjson"
    head: str = ""
    rows_at_once: int = 20
    """Few where each holds whole messages."""


FORMATS = {
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    "csv": Format(
        "feedback.csv",
        ("rows", "csv"),
        _csv_line,
        "text/csv",
        f"\ufeff{_csv_line(CSV_COLUMNS)}",
        200,
    ),
    "jsonl": Format("feedback.jsonl", ("rows", "jsonl"), _reaction_line),
    "labels": Format("labels.jsonl", ("verdicts", "labels"), _label_line),
    "pairs": Format("pairs.jsonl", ("verdicts", "pairs"), _pair_line),
}


def export(
    name: str, feedback: QuerySet[Feedback], progress: Callable[[int], object] = int
) -> Generator[bytes, None, None]:
    """`progress` is told the number of records in each chunk."""
    chosen = FORMATS[name]
    inner, params = feedback.order_by().values("message_id", *REACTION).query.sql_with_params()
    rest = "".join(read_sql("reactions.insights", f"export_{part}") for part in chosen.sql_files)
    head = chosen.head
    with alias.atomic(), alias.connection().chunked_cursor() as cursor:
        # A cursor is otherwise planned for its first rows, at the cost of the rest.
        alias.connection().cursor().execute("SET LOCAL cursor_tuple_fraction = 1")
        cursor.execute(f"WITH chosen AS ({inner})\n{rest}", params)
        while (rows := cursor.fetchmany(chosen.rows_at_once)) or head:
            yield (head + "".join(map(chosen.line, rows))).encode()
            progress(len(rows))
            head = ""


class Download(StreamingHttpResponse):
    def __init__(self, name: str, feedback: QuerySet[Feedback]) -> None:
        self._held = ExitStack()
        self._held.enter_context(budgets.EXPORTS.seat())
        chunks = self._held.enter_context(closing(export(name, feedback)))
        # Starting now lets a failure be an error answer, rather than an empty file. But the
        # export's transaction must not begin inside one that ends with the view.
        try:
            first = b"" if alias.connection().in_atomic_block else next(chunks, b"")
        except BaseException:
            self._held.close()
            raise
        super().__init__(
            chain([first], chunks),
            content_type=f"{FORMATS[name].media_type}; charset=utf-8",
            headers={"Content-Disposition": f'attachment; filename="{FORMATS[name].filename}"'},
        )

    def close(self) -> None:
        """Ends the export's transaction and frees its seat, also when the client left early."""
        self._held.close()
        super().close()
