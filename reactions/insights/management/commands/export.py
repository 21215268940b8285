import re
import sys
from argparse import ArgumentTypeError
from contextlib import closing
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from tqdm import tqdm

from chat_engine.encoding import to_json
from chat_engine.errors import Problem
from chat_engine.files import STANDARD, writing
from reactions.insights.api import checked
from reactions.insights.exports import formats
from reactions.insights.exports.formats import FORMATS, OF_VOTES
from reactions.insights.exports.gaps import REASONS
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
        parser.add_argument("--summary", action="store_true", help="only count, and print JSON")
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
            filters = Filters.of(checked(FilterQuery, {name: options[name] for name in names}))
            if options["summary"]:
                self.stdout.write(to_json(vars(formats.summary(format, filters))))
            else:
                self._export(format, filters, Path(output or STANDARD))
        except Problem as problem:
            raise CommandError(problem.detail) from None
        except CommandError as error:
            # Unless an output was named, a reader such as `head` may have had enough.
            if output or not isinstance(error.__cause__, BrokenPipeError):
                raise

    def _export(self, format: str, filters: Filters, path: Path) -> None:
        watched = sys.stderr.isatty() and (path != STANDARD or not sys.stdout.isatty())
        total = filters.feedback().count() if watched and format in OF_VOTES else None
        summary = formats.Summary()
        with (
            writing(path) as file,
            tqdm(total=total, unit=" rows", disable=not watched) as bar,
            closing(formats.export(format, filters, bar.update, summary)) as chunks,
        ):
            file.writelines(chunks)
        if format not in OF_VOTES or not summary.records:
            self.stderr.write(f"Records: {summary.records}", str)
        for reason, count in summary.left_out.most_common():
            self.stderr.write(f"Left out: {count} ({reason}). {REASONS[reason]}.", str)
