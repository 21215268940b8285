from django.http import HttpResponse

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.paging import cursor_key, cut_page
from chat_engine.api.responses import answer
from chat_engine.conversations.selectors import get_session, get_space
from reactions.emoji import picker
from reactions.emoji.serializers import CatalogueAnswer, CatalogueQuery


class CatalogueView(ApiView):
    @operation(Access.ANY, {200: CatalogueAnswer}, query=CatalogueQuery)
    def get(self, call: Call) -> HttpResponse:
        """List or search the emoji that a picker offers"""
        space = None
        if "space_id" in call.query:
            space = get_space(call.query["space_id"], viewer=call.viewer)
        elif "session_id" in call.query:
            space = get_session(call.query["session_id"], viewer=call.viewer).space
        offered = picker.choices(space, call.origin, call.query.get("locale", "en"))
        found = picker.search(offered, call.query["q"]) if "q" in call.query else offered
        [start] = cursor_key(call.query, int) or [0]
        limit = call.query["limit"]
        page, cursor = cut_page(found[start:], limit, lambda last: [start + limit])
        quick = picker.quick_row(space, offered)
        return answer({"quick_emoji": quick, "results": page, "next": cursor})
