from typing import Any

from django.apps import apps
from django.core.management.commands import dumpdata

from chat_engine.db import alias


class Command(dumpdata.Command):
    """Leaves the engine out unless it is named: `loaddata` would count each reaction twice."""

    def handle(self, *app_labels: str, **options: Any) -> None:
        if not app_labels:
            options["exclude"] = [*options["exclude"], *filter(alias.is_ours, apps.app_configs)]
            self.stderr.write("chat-engine's tables are left out. Move them with pg_dump.", str)
        super().handle(*app_labels, **options)
