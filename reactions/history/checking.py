"""Checking a file's records in chunks, which other processes can share among them."""

import io
import multiprocessing
import signal
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, cycle, islice
from multiprocessing.connection import Connection
from typing import Any, cast

from reactions.history import files, open_webui
from reactions.history.options import Options, Unreadable
from reactions.history.pipeline import ahead
from reactions.history.rows import Reader, Row
from reactions.history.spool import Entries

PROCESSES = 3
# A file of so few chunks is not worth starting them.
FEW = 4

Chunk = list[tuple[int | str, Any]]


@dataclass
class Checked:
    read: int = 0
    entries: Entries = field(default_factory=Entries)
    faults: list[str] = field(default_factory=list)
    noticed: Counter[str] = field(default_factory=Counter)
    unused: set[str] = field(default_factory=set)


def check_all(
    records: files.Records, file: io.BufferedReader, options: Options
) -> Iterator[Checked]:
    chunks = _chunks(records, file)
    yield from (_check(chunk, options) for chunk in islice(chunks, FEW))
    if not (more := next(chunks, None)):
        return
    with ExitStack() as stack:
        helpers = cycle([stack.enter_context(_helper(options)) for _ in range(PROCESSES)])
        started = (_start(next(helpers), chunk, options) for chunk in chain([more], chunks))
        yield from ahead(started, PROCESSES)


@contextmanager
def _helper(options: Options) -> Iterator[Connection]:
    """A process with a pipe of its own. A pool's shared queues hang once a process is killed."""
    ours, theirs = multiprocessing.Pipe()

    def work() -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        ours.close()
        with suppress(EOFError, OSError):
            while True:
                theirs.send(_check(theirs.recv(), options))

    process = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    with theirs:
        process.start()
    try:
        yield ours
    finally:
        ours.close()
        process.kill()
        process.join()


def _start(helper: Connection, chunk: Chunk, options: Options) -> Callable[[], Checked]:
    """It is checked here if the helper is gone, or a record is nested too deeply to be sent."""
    here = partial(_check, chunk, options)
    try:
        helper.send(chunk)
    except (OSError, RecursionError):
        return here

    def result() -> Checked:
        try:
            return cast(Checked, helper.recv())
        except (EOFError, OSError):
            return here()

    return result


def _chunks(records: files.Records, file: io.BufferedReader) -> Iterator[Chunk]:
    chunk: Chunk = []
    start = file.tell()
    for record in records:
        chunk.append(record)
        if len(chunk) % 10 == 0 and file.tell() - start > files.CHUNK:
            yield chunk
            chunk, start = [], file.tell()
    if chunk:
        yield chunk


def _check(records: Chunk, options: Options) -> Checked:
    reader = Reader(options)
    checked = Checked(len(records), noticed=reader.noticed, unused=reader.unused)
    for line, record in records:
        try:
            for row in _rows(reader, record, options):
                checked.entries.add(row, line)
        except Unreadable as fault:
            checked.faults.append(f"Line {line}: {fault}")
    return checked


def _rows(reader: Reader, record: Any, options: Options) -> list[Row]:
    if isinstance(record, Unreadable):
        raise record
    if not isinstance(record, open_webui.Feedback):
        return reader.rows(record)
    vote = reader.rows(record.vote)
    turns = [row for turn in record.turns for row in reader.rows(turn, ("message_id",))]
    return turns + vote
