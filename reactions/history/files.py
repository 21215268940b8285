"""Reading a file as people save it, into records that each know their line."""

import codecs
import csv
import io
import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, Any

from reactions.history.options import COLUMNS, REQUIRED, Options, Unreadable
from reactions.insights.exports.spreadsheet import needs_guard

MAX_RECORD = 64 * 1024 * 1024
CHUNK = 256 * 1024
# A title may stand above the header.
HEADER_WITHIN = 20
# Only our own export has all of these. Its cells are exact, but guarded against spreadsheets.
OWN_EXPORT = {*REQUIRED, "session_id", "space_id", "tags", "created_at", "updated_at", "metadata"}
NOT_TEXT = {b"PK\x03\x04": "a workbook or zip", b"\xd0\xcf": "a workbook", b"\x1f\x8b": "gzipped"}
WRAPPERS = ("data", "items", "results", "records", "rows", "scores", "feedback", "feedbacks")
OPEN_WEBUI_CSV = {"chat_id", "model_id", "sibling_model_ids", "rating"}
BETWEEN = re.compile(r"[\s,]*")

Records = Iterator[tuple[int | str, Any]]
"""Each line's number, and its record or an `Unreadable`."""


def as_text(file: io.BufferedReader, encoding: str | None) -> IO[str]:
    start = file.peek(4)[:4]
    for mark, kind in NOT_TEXT.items():
        if start.startswith(mark):
            raise Unreadable(f"It is {kind}. Save or unpack it as CSV or JSON first.")
    marked = json.detect_encoding(start)
    try:
        name = codecs.lookup(marked if marked != "utf-8" else encoding or marked).name
        # Bytes that do not fit are kept, so that the error can name their line.
        return io.TextIOWrapper(file, name, errors="surrogateescape", newline="")
    except LookupError:
        raise Unreadable(f"--encoding {encoding} is unknown. Try cp1252.") from None


def check_encoding(text: IO[str]) -> None:
    try:
        for number, line in enumerate(iter(lambda: text.readline(CHUNK), ""), start=1):
            if not line.isascii() and re.search("[\udc80-\udcff]", line):
                raise Unreadable(
                    f"Line {number} is not {text.encoding}. Name the file's encoding, such as "  # type: ignore[attr-defined]
                    "--encoding cp1252 for what Excel saves in western Europe and America."
                )
    except UnicodeError as error:
        raise Unreadable(f"It is cut short or damaged: {error}") from None
    text.seek(0)


def is_json(text: IO[str]) -> bool:
    start = text.read(CHUNK).lstrip()
    text.seek(0)
    return bool(re.match(r"{|\[\s*[{\]]", start))


def json_records(text: IO[str]) -> Records:
    """From JSON Lines, or from an array or a run of objects in any layout."""
    first = next((line for line in iter(lambda: text.readline(MAX_RECORD), "") if line.strip()), "")
    text.seek(0)
    if first.lstrip().startswith("[") or (
        isinstance(_parsed(first), Unreadable) and not first.rstrip().endswith("}")
    ):
        yield from _values(text)
        return
    for number, line in enumerate(iter(lambda: text.readline(MAX_RECORD), ""), start=1):
        if line.strip():
            yield number, _parsed(line)


def unwrapped(records: Records, options: Options) -> Records:
    """An API's answer, such as `{"data": [...]}`, stands for its items."""
    own = {simplified(source.partition(".")[0]) for source in options.sources("message_id")}
    for line, record in records:
        lists = (record.get(key) for key in WRAPPERS) if isinstance(record, dict) else ()
        items = next((found for found in lists if isinstance(found, list)), None)
        if items is None or own.intersection(map(simplified, record)):
            yield line, record
        else:
            yield from ((f"{line}, item {n}", item) for n, item in enumerate(items, start=1))


def _parsed(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError) as error:
        return Unreadable(f"It is not JSON: {getattr(error, 'msg', error)}.")


def _values(text: IO[str]) -> Records:
    held, at, line, is_open = text.read(CHUNK), 0, 1, False
    while True:
        end = BETWEEN.match(held, at).end()  # type: ignore[union-attr]
        line, at = line + held.count("\n", at, end), end
        if held[at : at + 1] == ("]" if is_open else "["):
            at, is_open = at + 1, not is_open
            continue
        try:
            value, end = json.JSONDecoder().raw_decode(held, at)
        except (ValueError, RecursionError) as error:
            if len(held) - at < MAX_RECORD and (more := text.read(max(CHUNK, len(held) - at))):
                held, at = held[at:] + more, 0
                continue
            if is_open or at < len(held):
                line += held.count("\n", at, getattr(error, "pos", at))
                cause = getattr(error, "msg", error)
                raise Unreadable(
                    f"Line {line}: It is not JSON, or is cut short: {cause}."
                ) from None
            return
        yield line, value
        line, at = line + held.count("\n", at, end), end


def simplified(name: str) -> str:
    """`Message ID`, `messageId` and `message_id` are one name."""
    return re.sub(r"[\W_]", "", name).casefold()


def csv_records(text: IO[str], options: Options) -> Records:
    csv.field_size_limit(MAX_RECORD)
    delimiter, header_row = _find_header(text, options)
    reader = csv.reader(text, delimiter=delimiter, strict=True, skipinitialspace=False)
    titles = next(islice(reader, header_row, None))
    header = [title.strip() for title in titles]
    used = {simplified(options.names.get(name, name)) for name in (*COLUMNS, *options.names)}
    if twice := [t for t in header if simplified(t) in used and header.count(t) > 1]:
        raise Unreadable(f"Line {reader.line_num}: The column {twice[0]} is there twice.")
    clean = _unguarded if OWN_EXPORT.issubset(header) else str.strip
    while True:
        line = reader.line_num + 1
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            raise Unreadable(f"Line {line}: Its quotes do not pair up: {error}.") from None
        if cells == titles or not "".join(cells).strip():
            continue
        if any(cells[len(header) :]) or any(header[len(cells) :]):
            yield line, Unreadable(f"It has {len(cells)} cells, and the header {len(header)}.")
        else:
            yield line, dict(zip(header, map(clean, cells), strict=False))


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and needs_guard(cell) else cell


def _find_header(text: IO[str], options: Options) -> tuple[str, int]:
    """The delimiter and the row with which the most required columns are found."""
    wanted = {simplified(options.sources(name)[0].partition(".")[0]): name for name in REQUIRED}
    wanted |= {simplified(source): name for name in REQUIRED for source in options.sources(name)}
    lines = [text.readline(CHUNK) for _ in range(HEADER_WITHIN)]
    text.seek(0)
    tries = (
        (len(wanted.keys() & map(simplified, row)), -number, len(row), delimiter, row)
        for delimiter in ",;\t|"
        for number, row in enumerate(
            csv.reader(chain(filter(None, lines), [""]), delimiter=delimiter)
        )
    )
    _, number, _, delimiter, row = max(tries)
    found = {wanted.get(title) for title in map(simplified, row)}
    if missing := [name for name in REQUIRED if name not in found]:
        if OPEN_WEBUI_CSV.issubset(row):
            raise Unreadable(
                f"No column for {missing[0]}: Open WebUI's CSV has none. Use its JSON export."
            )
        has = f"Its columns are: {', '.join(row)[:500]}." if any(row) else "It is empty."
        raise Unreadable(
            f"No column for {', '.join(missing)}. {has} Use --map {missing[0]}=COLUMN."
        )
    return delimiter, -number
