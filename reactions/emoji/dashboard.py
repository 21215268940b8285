from django.db.models import Count
from django.http import HttpRequest
from django.template.loader import render_to_string

from chat_engine.api.panels import Shown, panels
from reactions.emoji.catalogue import catalogue
from reactions.emoji.models import EmojiReaction

SHOWN = 6


@panels.add
def panel(request: HttpRequest, filters: Shown) -> str | None:
    if not request.user.has_perm("chat_emoji.view_emojireaction"):
        return None
    rows = EmojiReaction.objects.filter(created_at__gte=filters.since, created_at__lt=filters.until)
    if filters.space_id:
        rows = rows.filter(session__space_id=filters.space_id)
    counted = rows.values_list("emoji").annotate(uses=Count("*")).order_by("-uses", "emoji")
    top = [(emoji, catalogue().name_of(emoji), uses) for emoji, uses in counted[:SHOWN]]
    return render_to_string("emoji/panel.html", {"top": top})
