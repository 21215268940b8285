from datetime import datetime
from typing import Any

from django.core.management.base import BaseCommand

from chat_engine.api.models import ServiceKey
from chat_engine.clock import rfc3339

HEADINGS = ["NAME", "PREFIX", "STATE", "SCOPES", "MAY", "CREATED", "EXPIRES", "LAST USED"]


class Command(BaseCommand):
    help = "List the service keys, with their scopes, expiry and last use."

    def handle(self, **options: Any) -> None:
        rows = [HEADINGS, *map(_row, ServiceKey.objects.order_by("name", "pk"))]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            self.stdout.write("  ".join(map(str.ljust, row, widths)).rstrip())


def _row(key: ServiceKey) -> list[str]:
    rights = [",".join(key.scopes) or "all", "read" if key.read_only else "read,write"]
    times = map(_shown, [key.created_at, key.expires_at, key.last_used_at])
    return [key.name, key.prefix, key.state, *rights, *times]


def _shown(moment: datetime | None) -> str:
    return f"{rfc3339(moment)[:16]}Z" if moment else "never"
