from django.http import HttpRequest
from django.template.loader import render_to_string

from chat_engine.staff.panels import Shown, panels
from webhooks import selectors
from webhooks.models import Endpoint

ENDPOINTS_SHOWN = 20
RECENT = 100


@panels.add
def panel(request: HttpRequest, filters: Shown) -> str | None:
    if not request.user.has_perm("chat_webhooks.view_endpoint"):
        return None
    lags = selectors.lags(Endpoint.objects.order_by("name")[:ENDPOINTS_SHOWN])
    health = []
    for endpoint, lag in lags.items():
        recent = list(selectors.attempts(endpoint).values_list("ok", flat=True)[:RECENT])
        health.append((endpoint, lag, recent.count(False), len(recent)))
    return render_to_string("webhooks/panel.html", {"health": health}, request)
