"""The stand-alone admin's navigation, in the order of the work."""

from typing import Any

from django import template
from django.contrib import admin
from django.urls import reverse
from django.utils.text import capfirst

register = template.Library()

WORK, TABLES = "", "Tables"
PLACES = {
    WORK: {
        "Dashboard": "Overview",
        "Review": "Inbox",
        "Comparison": "Compare",
        "Theme": "Themes",
        "Session": "Conversations",
    },
    "Integrations": {"Endpoint": "Endpoints", "ServiceKey": "Service keys"},
    "Settings": {
        "Invitation": "People",
        "UserData": "User data",
        "CustomEmoji": "Custom emoji",
        "Entry": "Audit trail",
    },
}
FILTERED = {
    "Dashboard": "",
    "Review": "&reaction_type=dislike&review=open",
    "Comparison": "",
    "Theme": "",
}


@register.filter
def page_name(model: Any) -> str:
    labels = (names.get(str(model.object_name)) for names in PLACES.values())
    return next(filter(None, labels), capfirst(str(model.verbose_name_plural)))


@register.inclusion_tag("admin/navigation.html", takes_context=True)
def navigation(context: template.Context) -> dict[str, Any]:
    pages = {
        page["object_name"]: page
        for app in context.get("available_apps") or ()
        for page in app["models"]
        if page.get("admin_url")
    }
    placed = {name for names in PLACES.values() for name in names}
    rest = {name: page["name"] for name, page in pages.items() if name not in placed}
    path, carried = context["request"].path, getattr(context.get("form"), "carried", str)()
    here = "Dashboard" if path == reverse("admin:index") else context.get("chosen") and "Review"

    def link(name: str, label: str) -> dict[str, object]:
        address = pages[name]["admin_url"]
        badge = getattr(admin.site.get_model_admin(pages[name]["model"]), "badge", str)()
        query = f"?{carried}{FILTERED[name]}" if carried and name in FILTERED else ""
        is_here = name == here if here else path.startswith(address)
        return {
            "label": label,
            "url": address + query,
            "badge": badge.lstrip("0"),
            "is_here": is_here,
        }

    work, *sections = (
        (title, [link(name, label) for name, label in names.items() if name in pages])
        for title, names in (PLACES | {TABLES: rest}).items()
    )
    return {"work": work[1], "sections": [section for section in sections if section[1]]}
