"""Where each part adds its panel to the dashboard."""

from datetime import datetime
from typing import Protocol
from uuid import UUID

from django.db.models import Q
from django.http import HttpRequest

from chat_engine.parts import Point


class Shown(Protocol):
    """What the dashboard is narrowed to."""

    @property
    def since(self) -> datetime | None: ...
    @property
    def until(self) -> datetime | None: ...
    @property
    def space_id(self) -> UUID | None: ...
    def beside_votes(self, time_field: str) -> Q | None: ...


panels = Point[[HttpRequest, Shown], str | None]("dashboard")
"""Returns HTML, or None for staff who may not see it."""
