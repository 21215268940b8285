import shutil
import sys
import tempfile
from argparse import ArgumentTypeError
from contextlib import ExitStack, closing
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from tqdm import tqdm

from chat_engine.clock import zone_named
from chat_engine.errors import Problem
from reactions.history.importing import Import
from reactions.history.options import COLUMNS, Options, Unreadable

FAULTS_SHOWN = 100


def _mapping(text: str) -> tuple[str, str]:
    ours, _, theirs = (part.strip() for part in text.partition("="))
    if not (theirs and (ours in COLUMNS or ours.startswith(("metadata.", "private_metadata.")))):
        raise ArgumentTypeError(
            f"must be OURS=THEIRS, with metadata.KEY or one of: {', '.join(COLUMNS)}"
        )
    return ours, theirs


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not (column and equals):
        raise ArgumentTypeError("must be COLUMN=VALUE")
    return column.strip(), value.strip()


class Command(BaseCommand):
    help = "Load old votes from a file, with their dates. It is safe to run again."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", type=Path)
        add("--format", choices=["jsonl", "csv", "open-webui"], help="guessed if left out")
        add("--map", action="append", type=_mapping, default=[], metavar="OURS=THEIRS")
        add("--where", action="append", type=_condition, default=[], metavar="COLUMN=VALUE")
        add("--ids-per-session", action="store_true", help="name each message SESSION:ID")
        add("--dry-run", action="store_true", help="check and count, but store nothing")
        add("--events", action="store_true", help="send an event for each vote")
        add("--skip-bad", action="store_true", help="store the good rows although some are bad")
        add("--undelete", action="store_true", help="bring back deleted messages and sessions")
        add("--encoding", help="if it is not Unicode, such as cp1252")
        add("--tz", type=zone_named, help="of times without an offset")
        add("--date-order", choices=["dmy", "mdy"], help="for dates such as 01/02/2026")
        add("--zero", choices=["dislike", "none"], help="what a vote of 0 means")
        add("--ids-as-text", action="store_true", help="take ids such as 42.0 as they are")

    def handle(self, *, file: Path, skip_bad: bool, **given: Any) -> None:
        chosen = {each.name: given[each.name] for each in fields(Options) if given.get(each.name)}
        pause = 0.1 if sys.stderr.isatty() else 5
        progress = partial(tqdm, unit=" rows", mininterval=pause, disable=not given["verbosity"])
        options = Options(**chosen)
        for ours, theirs in given["map"]:
            if options.names.setdefault(ours, theirs) != theirs:
                options.fallbacks.setdefault(ours, []).append(theirs)
        job = Import(options, progress)
        try:
            with closing(job.spool), ExitStack() as stack:
                faults = job.check(_opened(Path(file), stack))
                for fault in [fault for fault in faults if job.bad <= FAULTS_SHOWN]:
                    self.stderr.write(fault)
                if job.bad and not skip_bad:
                    raise Unreadable(
                        f"{job.bad} of {job.read} rows are bad. Mend them, or use --skip-bad."
                    )
                for line in job.store(**{n: given[n] for n in ("dry_run", "events", "undelete")}):
                    self.stdout.write(line)
        except Unreadable as fault:
            raise CommandError(f"{fault} Nothing was stored.") from None
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}") from None
        except Problem as problem:
            raise CommandError(f"{problem.detail} Run the import again to finish it.") from None


def _opened(path: Path, stack: ExitStack) -> Any:
    """It is read twice, so a pipe is copied first."""
    source = stack.enter_context(path.open("rb"))
    if source.seekable():
        return source
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    shutil.copyfileobj(source, copy)
    copy.seek(0)
    return copy
