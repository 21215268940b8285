"""Included only by `serve --demo`: these routes hand out tokens to anyone."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path, re_path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST
from django.views.generic import RedirectView

from chat_engine.api.responses import answer
from chat_engine.api.tokens import issue_token
from chat_engine.conversations.models import Message
from chat_engine.demo import chats, inbox, samples, streaming
from chat_engine.ids import Key
from chat_engine.staff.display import markdown


def page(request: HttpRequest) -> HttpResponse:
    shown = Message.objects.filter(hidden=False).order_by("created_at")
    context = {
        "assistant": shown.filter(session_id=chats.ASSISTANT)[: len(chats.SCRIPT[chats.ASSISTANT])],
        "question": streaming.QUESTION,
        "group": shown.filter(session_id=chats.GROUP),
        "users": list(chats.ROLES),
        "space": samples.SPACE,
    }
    return render(request, "demo/page.html", context)


@never_cache
def token(request: HttpRequest, user_id: str) -> HttpResponse:
    if user_id not in chats.ROLES:
        raise Http404
    return answer({"token": issue_token(user_id, seconds=600)})


@never_cache
def webhooks(request: HttpRequest) -> HttpResponse:
    return answer(inbox.latest())


@require_POST
def ask(request: HttpRequest) -> HttpResponse:
    return answer({"message_id": streaming.ask()})


@require_POST
def go_on(request: HttpRequest, message_id: str) -> HttpResponse:
    if not Message.objects.filter(pk=Key(message_id), session=chats.ASSISTANT).exists():
        raise Http404
    text = streaming.go_on(Key(message_id))
    return answer({"html": markdown(text), "done": text == streaming.ANSWER})


urlpatterns = [
    path("", RedirectView.as_view(pattern_name="demo")),
    re_path(r"^demo/?$", page, name="demo"),
    path("demo/token/<user_id>", token),
    path("demo/answers", ask),
    re_path(r"^demo/answers/(?P<message_id>msg-[\w-]{8})$", go_on),
    path("demo/webhooks", webhooks),
]
