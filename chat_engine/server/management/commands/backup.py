from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from chat_engine.server import backups


class Command(BaseCommand):
    help = (
        "Write a snapshot of the database to a file, as gzipped SQL. The server may keep running."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="or - for standard output")

    def handle(self, *, file: Path, **options: Any) -> None:
        backups.back_up(file)
