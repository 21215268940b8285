from django.http import HttpRequest
from django.template.loader import render_to_string

from chat_engine import conf
from chat_engine.staff.panels import Shown, panels
from reactions.atproto.refusals import Reason
from reactions.atproto.selectors import health


@panels.add
def panel(request: HttpRequest, filters: Shown) -> str | None:
    if not (conf.ATPROTO_FIREHOSE_URL.value and request.user.has_perm("chat_atproto.view_binding")):
        return None
    found = health()
    refusals = [(Reason(reason).label, total) for reason, total in found.refusals.items()]
    return render_to_string("atproto/panel.html", {"health": found, "refusals": refusals}, request)
