from collections import Counter
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from chat_engine import rotation, vault


class Command(BaseCommand):
    help = "Store every secret under the present key, after which the fallbacks can go."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.allow_abbrev = False
        parser.add_argument(
            "--forget-unreadable", action="store_true", help="give up for good what no key opens"
        )

    def handle(self, *, forget_unreadable: bool, **options: Any) -> None:
        unreadable = 0
        for column in vault.every_column():
            counts, advice = Counter({"re-encrypted": 0}), set()
            for outcome, row in rotation.reencrypt(column, forget=forget_unreadable):
                counts[outcome] += 1
                if outcome == "forgotten" and (line := column.advice(row)) not in advice:
                    advice.add(line)
                    self.stdout.write(line)
            done = ", ".join(f"{count} {outcome}" for outcome, count in counts.items())
            self.stdout.write(f"{column.holds.capitalize()}: {done}.")
            unreadable += counts["unreadable"]
        if unreadable:
            raise CommandError(
                f"No key here opens {unreadable} of them. Add the key that they were stored under "
                "to CHAT_ENGINE_SECRET_KEY_FALLBACKS, or if it is lost, give --forget-unreadable."
            )
