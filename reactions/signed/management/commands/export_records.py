from typing import Any
from uuid import UUID

from django.core.management.base import BaseCommand, CommandError, CommandParser

from chat_engine.db import alias
from chat_engine.encoding import to_json
from chat_engine.errors import Problem
from chat_engine.ids import Key
from reactions.signed import selectors


class Command(BaseCommand):
    help = "Print a signed space's records as JSON Lines, for `verify`."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("space_id", type=Key)

    def handle(self, *, space_id: UUID, **options: Any) -> None:
        try:
            space = selectors.signed_space(space_id, viewer=None)
        except Problem as problem:
            raise CommandError(problem.detail) from None
        records = selectors.visible_records(None).filter(space=space).order_by("pk")
        with alias.atomic():
            for record in records.iterator():
                self.stdout.write(to_json(selectors.describe(record)))
