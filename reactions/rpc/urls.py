from django.http import HttpRequest, HttpResponse
from django.utils.decorators import method_decorator
from django.views import View
from django.views.decorators.csrf import csrf_exempt

from chat_engine.api.routing import route
from reactions.rpc import SERVICE

NAMES = ("AddReaction", "RemoveReaction", "ListReactions", "GetReactionAggregates")


@method_decorator(csrf_exempt, name="dispatch")
class CallView(View):
    call = ""

    def post(self, request: HttpRequest) -> HttpResponse:
        # The libraries are loaded by the first call.
        from reactions.rpc import web

        return web.answer(request, f"/{SERVICE}/{self.call}")


urlpatterns = [route(f"{SERVICE}/{name}", CallView, call=name) for name in NAMES]
