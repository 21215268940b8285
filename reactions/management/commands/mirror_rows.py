from typing import Any

from django.core.management.base import BaseCommand, CommandError
from tqdm import tqdm

from chat_engine.errors import Problem
from reactions import mirror


class Command(BaseCommand):
    help = "Register or update every row of the models that reactions.mirror follows."

    def handle(self, **options: Any) -> None:
        if not (mirrors := [*mirror.SESSIONS, *mirror.MESSAGES]):
            raise CommandError("No model is mirrored. See reactions.mirror in docs/django.md.")
        refused = 0
        for each in mirrors:
            rows, label = each.model._default_manager.order_by("pk"), each.model._meta.label
            total = rows.count()
            for row in tqdm(rows.iterator(), label, total, disable=None):
                try:
                    each.put(row)
                except Problem as problem:
                    if problem.status >= 500:
                        raise CommandError(f"{problem.detail} It is safe to run again.") from None
                    refused += 1
                    self.stderr.write(f"{label} {row.pk}: {problem.detail}")
            self.stdout.write(f"{label}: {total} rows.")
        if refused:
            raise CommandError(f"{refused} rows were refused. The others are in step.")
