from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from chat_engine.server import backups


class Command(BaseCommand):
    help = "Load a backup into an empty database, all or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="or - for standard input")
        parser.add_argument("--as-copy", action="store_true", help="switch endpoints and peers off")

    def handle(self, *, file: Path, as_copy: bool, **options: Any) -> None:
        backups.restore(file, as_copy=as_copy)
