from urllib.parse import urlencode

from django.db.models import Count
from django.http import HttpRequest
from django.template.loader import render_to_string

from chat_engine.staff.panels import Shown, panels
from reactions.emoji.catalogue import catalogue
from reactions.emoji.models import EmojiReaction

SHOWN = 6


@panels.add
def panel(request: HttpRequest, filters: Shown) -> str | None:
    chosen = filters.beside_votes("created_at")
    if chosen is None or not request.user.has_perm("chat_emoji.view_emojireaction"):
        return None
    rows = EmojiReaction.objects.filter(chosen)
    counted = rows.values_list("emoji").annotate(uses=Count("*")).order_by("-uses", "emoji")
    top = [(emoji, catalogue().name_of(emoji), uses) for emoji, uses in counted[:SHOWN]]
    bounds = {
        "created_at__gte": filters.since,
        "created_at__lt": filters.until,
        "session__space_id": filters.space_id,
    }
    query = urlencode({name: value for name, value in bounds.items() if value})
    return render_to_string("emoji/panel.html", {"top": top, "query": query}, request)
