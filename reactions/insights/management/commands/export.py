import os
import re
import sys
from argparse import ArgumentTypeError
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from tqdm import tqdm

from chat_engine.errors import Problem
from chat_engine.files import replacing
from reactions.insights.api import checked
from reactions.insights.exports import FORMATS, export
from reactions.insights.filters import FilterQuery, Filters


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError("must be KEY=VALUE")
    return key, value


class Command(BaseCommand):
    help = "Stream feedback to standard output or a file."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--format", choices=FORMATS, required=True)
        parser.add_argument("--output", type=Path, help="a file, replaced once the export is whole")
        for name, field in FilterQuery().fields.items():
            alone = {"nargs": "?", "const": "true"} if name == "has_comment" else {}
            parser.add_argument(f"--{name.replace('_', '-')}", help=field.help_text, **alone)  # type: ignore[arg-type]
        for name in ("--metadata", "--session-metadata"):
            parser.add_argument(name, action="append", type=_pair, metavar="KEY=VALUE")

    def run_from_argv(self, argv: list[str]) -> None:
        """Also takes --metadata.KEY=VALUE, as the API spells it."""
        spelled = (re.sub(r"^--session\.metadata\.", "--session-metadata=", word) for word in argv)
        super().run_from_argv([re.sub(r"^--metadata\.", "--metadata=", word) for word in spelled])

    def handle(self, *, format: str, output: Path | None, **options: Any) -> None:
        names = [*FilterQuery().fields, "metadata", "session_metadata"]
        try:
            given = checked(FilterQuery, {name: options[name] for name in names})
            feedback = Filters.of(given).feedback()
            watched = sys.stderr.isatty() and (output is not None or not sys.stdout.isatty())
            total = feedback.count() if watched and format in ("csv", "jsonl") else None
            destination = replacing(output) if output else nullcontext(sys.stdout.buffer)
            with destination as file, tqdm(total=total, unit=" rows", disable=not watched) as bar:
                file.writelines(export(format, feedback, bar.update))
                file.flush()
        except Problem as problem:
            raise CommandError(problem.detail) from None
        except BrokenPipeError:
            # The reader, such as `head`, has had enough. Python would flush again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            raise CommandError(f"Cannot write {output or 'the export'}: {error.strerror}") from None
