"""The day of a vote in a time zone, by Python's rules for that zone and not the database's."""

from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import DateField, Func

from chat_engine.clock import offsets_of

DAY_OF = "(timezone('UTC', {0}) + (%s::interval[])[width_bucket({0}, %s::timestamptz[]) + 1])::date"
"""Its parameters are the zone's offsets, and then the moments at which they change."""


class LocalDay(Func):
    output_field = DateField()

    def __init__(self, moment: Any, zone: ZoneInfo) -> None:
        super().__init__(moment)
        self._zone = zone

    def as_sql(self, compiler: Any, connection: Any, *args: Any, **kwargs: Any) -> Any:
        at, own = compiler.compile(self.source_expressions[0])
        changes, offsets = offsets_of(self._zone)
        return DAY_OF.format(at), [*own, offsets, *own, changes]
