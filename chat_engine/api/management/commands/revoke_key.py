from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db.models import Q

from chat_engine.api import keys
from chat_engine.api.models import ServiceKey


class Command(BaseCommand):
    help = "Revoke a service key."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="its name, or its prefix as list-keys shows it")
        parser.add_argument("--all", action="store_true", help="revoke every key of that name")

    def handle(self, *, name: str, **options: Any) -> None:
        named = ServiceKey.objects.filter(Q(name=name) | Q(prefix=name)).order_by("pk")
        if not (name.isprintable() and named.exists()):
            raise CommandError("No key has that name or prefix. See list-keys.")
        prefixes = [key.prefix for key in named if not key.revoked_at]
        if len(prefixes) > 1 and not options["all"]:
            raise CommandError(
                f"{len(prefixes)} keys have that name, so none was revoked. Give --all, or one "
                f"prefix in its place. Oldest first: {', '.join(prefixes)}"
            )
        keys.revoke(named.filter(prefix__in=prefixes))
        self.stdout.write(f"Revoked {', '.join(prefixes)}." if prefixes else "Already revoked.")
