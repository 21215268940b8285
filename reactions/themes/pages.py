"""What the admin shows of themes."""

from typing import Any

from django.http import HttpRequest

from chat_engine import conf
from reactions.insights.forms import FilterForm
from reactions.insights.permissions import VIEW_MESSAGES
from reactions.themes.listing import listing
from reactions.themes.models import Of, Progress

ON_THE_DASHBOARD = 5


def kinds_for(request: HttpRequest) -> list[str]:
    return Of.values if request.user.has_perm(VIEW_MESSAGES) else ["comments"]


def section(of: str, form: FilterForm, most: int | None = None) -> dict[str, Any]:
    found = listing(of, form.filters())
    rows = [(each, form.link(key=None, of=None, theme=each.theme_id)) for each in found.results]
    complaint = max(rows, key=lambda row: row[0].group.dislikes, default=None)
    return {"of": of, "listing": found, "rows": rows[:most], "complaint": complaint}


def fault() -> str | None:
    return Progress.objects.exclude(fault=None).values_list("fault", flat=True).first()


def summary(request: HttpRequest, form: FilterForm) -> dict[str, Any]:
    if not conf.THEMES_MODEL.value:
        return {}
    sections = [section(of, form, ON_THE_DASHBOARD) for of in kinds_for(request)]
    return {"themes": sections, "themes_fault": fault(), "top_theme": sections[0]["complaint"]}
