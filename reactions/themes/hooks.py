from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.http import HttpRequest

from reactions.insights import themed
from reactions.insights.forms import FilterForm
from reactions.themes import pages
from reactions.themes.kinds import KINDS
from reactions.themes.models import Theme


@themed.votes_of.add
def votes_of(theme_id: int) -> Q:
    kind = KINDS[
        Theme.objects.filter(pk=theme_id).values_list("of", flat=True).first() or "comments"
    ]
    same = {name: OuterRef(name) for name in kind.vote_key}
    return Q(Exists(kind.placed.objects.filter(theme_id=theme_id, **same)))


@themed.on_dashboard.add
def on_dashboard(request: HttpRequest, form: FilterForm) -> dict[str, Any]:
    return pages.summary(request, form)
