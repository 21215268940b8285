from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import router
from tqdm import tqdm

from reactions import mirror


class Command(BaseCommand):
    help = "Register or update every row of the models that reactions.mirror follows."

    def handle(self, **options: Any) -> None:
        if not (mirrors := [*mirror.SESSIONS, *mirror.MESSAGES]):
            raise CommandError("No model is mirrored. See reactions.mirror in docs/django.md.")
        refused = 0
        for each in mirrors:
            using, label = router.db_for_write(each.model), each.model._meta.label
            rows = each.model._default_manager.using(using).order_by("pk")
            total = rows.count()
            for row in tqdm(rows.iterator(), label, total, disable=None):
                if problem := each.put_stored(row.pk, using):
                    if problem.status >= 500:
                        raise CommandError(f"{problem.detail} It is safe to run again.")
                    refused += 1
                    self.stderr.write(f"{label} {row.pk}: {problem.detail}")
            self.stdout.write(f"{label}: {total} rows.")
        if refused:
            raise CommandError(f"{refused} rows were refused. The others are in step.")
