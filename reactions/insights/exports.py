"""Feedback as a file, streamed from one snapshot in constant memory."""

import csv
import io
import json
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import chain
from typing import Any

from django.db.models import QuerySet
from django.http import StreamingHttpResponse

from chat_engine import budgets
from chat_engine.clock import rfc3339
from chat_engine.db import alias
from chat_engine.db.schema import read_sql
from chat_engine.encoding import to_json
from reactions.insights import training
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
    return f"'{value}" if isinstance(value, str) and needs_guard(value) else value


def needs_guard(text: str) -> bool:
    """Also what merely looks guarded, so that an import can take exactly one apostrophe off."""
    bare = text.lstrip("'")
    return bare.startswith(("\t", "\r")) or bare.lstrip().startswith(FORMULA_STARTS)


def _json_line(record: dict[str, Any]) -> str:
    return to_json(record).translate(LINE_BREAKS) + "\n"


def _reaction_line(row: Row) -> str:
    record = dict(zip(JSON_COLUMNS, row, strict=True))
    return _json_line(record | {name: json.loads(record[name]) for name in (*METADATA, "content")})


def _example_line(shape: Callable[..., training.Record], row: Row) -> str:
    return _json_line(record) if (record := shape(*row)) else ""


@dataclass(frozen=True)
class Format:
    filename: str
    sql_files: tuple[str, ...]
    line: Callable[[Row], str]
    media_type: str = "application/x-ndjson"
    head: str = ""
    rows_at_once: int = 20
    """Few where each holds whole messages."""


def _training(name: str, sql: tuple[str, str], shape: Callable[..., training.Record]) -> Format:
    at_once = 5 if "turns" in sql else 20
    return Format(
        f"{name}.jsonl", ("verdicts", *sql), partial(_example_line, shape), rows_at_once=at_once
    )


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
    "labels": _training("labels", ("labels", "question"), training.label),
    "pairs": _training("pairs", ("pairs", "question"), training.pair),
    "chat-labels": _training("chat-labels", ("labels", "turns"), training.chat_label),
    "chat-pairs": _training("chat-pairs", ("pairs", "turns"), training.chat_pair),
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
        is_everything, is_chat = not feedback.query.where, name.startswith("chat-")
        scope = f"scope (is_everything, is_chat) AS (VALUES ({is_everything}, {is_chat}))"
        cursor.execute(f"WITH {scope}, chosen AS ({inner})\n{rest}", params)
        while (rows := cursor.fetchmany(chosen.rows_at_once)) or head:
            if text := head + "".join(map(chosen.line, rows)):
                yield text.encode()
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
