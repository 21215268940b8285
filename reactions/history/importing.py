"""An import: first the whole file is checked, and only then is anything stored."""

import io
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

from tqdm import tqdm

from reactions.history import files, open_webui, services
from reactions.history.options import Options, Unreadable
from reactions.history.rows import Reader, Row
from reactions.history.spool import Spool

Progress = Callable[..., "tqdm[Any]"]


class Import:
    def __init__(self, options: Options, progress: Progress) -> None:
        self._options, self._progress = options, progress
        self._reader = Reader(options)
        self.spool = Spool()
        self.read = self.bad = 0

    def check(self, file: io.BufferedReader) -> Iterator[str]:
        """Reads every row into the spool, and says what is wrong with each bad one."""
        for line, record in self._progress(self._records(file), "Checking"):
            self.read += 1
            try:
                for row in self._rows(record):
                    self.spool.add(row)
            except Unreadable as fault:
                self.bad += 1
                yield f"Line {line}: {fault}"
        for ours, theirs in self._options.names.items():
            if self.read > self.bad and not self._reader.noticed[f"found {ours}"]:
                raise Unreadable(f"--map {ours}={theirs}: No row has {theirs}.")

    def store(self, *, dry_run: bool, events: bool) -> Iterator[str]:
        """Gives the lines of a summary."""
        kinds = self.spool.kinds()
        # Beside -1, a 0 is no vote. Beside 1 alone, it is the other thumb.
        zero = self._options.zero or ("none" if "dislike" in kinds else "dislike")
        empty = kinds.get("none", 0) + (kinds.get("zero", 0) if zero == "none" else 0)
        total = sum(kinds.values()) - empty
        created = stored = 0
        with self._progress(None, "Storing", self.spool.message_count() + total) as bar:
            for batch in self.spool.messages():
                created += services.store_messages(batch, dry_run=dry_run)
                bar.update(len(batch))
            for batch in self.spool.votes(zero):
                stored += services.store_votes(batch, dry_run=dry_run, events=events)
                bar.update(len(batch))

        did = "Would import" if dry_run else "Imported"
        yield f"{did} {stored} votes from {self.read} rows, with {created} new messages."
        notes = {
            "were there already, or older than what is stored": total - stored,
            "were replaced by a later row": self.read - self.bad - sum(kinds.values()),
            "held no vote": empty,
            "were bad, and skipped": self.bad,
            f"held 0, read as {zero} (see --zero)": kinds.get("zero", 0),
        }
        yield from (f"  {count} {what}." for what, count in notes.items() if count)
        if self._reader.noticed["without a zone"]:
            yield f"  Times without a zone were read as {self._options.tz} (see --tz)."
        if unused := ", ".join(sorted(filter(None, self._reader.unused))):
            yield f"  Columns that were not used (see --map): {unused[:500]}."

    def _records(self, file: io.BufferedReader) -> files.Records:
        options = self._options
        text = files.as_text(file, options.encoding)
        files.check_encoding(text)
        if options.format == "csv" or not (options.format or files.is_json(text)):
            yield from files.csv_records(text, options)
            return
        records = files.json_records(text)
        if first := next(records, None):
            if not (options.format or options.names) and open_webui.recognises(first[1]):
                options.format = "open-webui"
            yield from chain([first], records)

    def _rows(self, record: Any) -> list[Row]:
        if isinstance(record, Unreadable):
            raise record
        if self._options.format != "open-webui":
            return [self._reader.row(record)]
        *turns, vote = open_webui.records_of(record)
        return [
            *(self._reader.row(turn, ("message_id",)) for turn in turns),
            self._reader.row(vote),
        ]
