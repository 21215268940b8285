from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from chat_engine import conf
from chat_engine.api import scopes
from chat_engine.api.keys import create_key
from chat_engine.errors import Problem


class Command(BaseCommand):
    help = "Print a new service key. It cannot be shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="what the key is for")
        parser.add_argument("--read-only", action="store_true", help="let it change nothing")
        parser.add_argument(
            "--scope", action="append", choices=scopes.ALL, help="may be repeated (default: all)"
        )
        parser.add_argument("--expires", metavar="DAYS", help="its lifetime (default: for ever)")

    def handle(self, *, name: str, read_only: bool, expires: str | None, **options: Any) -> None:
        try:
            end = None if expires is None else timezone.now() + conf.days(expires)
        except ValueError as error:
            raise CommandError(f"--expires: {error}") from None
        try:
            _, secret = create_key(
                name=name, read_only=read_only, scopes=options["scope"] or (), expires_at=end
            )
        except Problem as problem:
            raise CommandError(problem.detail) from None
        self.stdout.write(secret)
