"""The admin's page for reading votes with their answers, and saying what became of them."""

from datetime import datetime
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.views.decorators.http import require_POST

from chat_engine import budgets
from chat_engine.api.admin_tools import PageAdmin
from chat_engine.api.fields import validated
from chat_engine.api.paging import cursor_key, cut_page
from chat_engine.conversations.models import Message
from chat_engine.errors import InvalidFields, NotFound
from reactions.insights import listing, reviews, threads
from reactions.insights.exports import FORMATS
from reactions.insights.forms import FilterForm
from reactions.insights.serializers import ReviewChange

VIEW_FEEDBACK = "chat_reactions.view_feedback"
VIEW_MESSAGES = "chat_conversations.view_message"
REVIEW = "chat_insights.change_review"
PAGE = 25
TO_READ = {"reaction_type": "dislike", "review": "open"}


def formats_for(request: HttpRequest) -> list[str]:
    """Every format but CSV holds the messages' text."""
    return list(FORMATS) if request.user.has_perm(VIEW_MESSAGES) else ["csv"]


class InboxAdmin(PageAdmin):
    permission = VIEW_FEEDBACK

    def get_urls(self) -> list[URLPattern]:
        view = self.guarded(require_POST(self.review))
        return [*super().get_urls(), path("<uuid:pk>/", view, name="chat_insights_review")]

    @budgets.BULK.seat()
    def page(self, request: HttpRequest) -> HttpResponse:
        form = FilterForm(request.GET.dict() or TO_READ)
        context: dict[str, Any] = {"title": "Inbox", "form": form}
        if form.is_valid():
            after = cursor_key(form.given, datetime, UUID, str)
            found = listing.newest(form.filters(), after=after, limit=PAGE + 1)
            votes, cursor = cut_page(found, PAGE, listing.place_of)
            ids = {vote.message_id for vote in votes}
            answers, questions = Message.objects.in_bulk(ids), threads.questions_of(ids)
            context |= {
                "items": [
                    (vote, answers[vote.message_id], questions.get(vote.message_id))
                    for vote in listing.with_reviews(list(votes))
                    if vote.message_id in answers
                ],
                "here": form.link(cursor=form.given.get("cursor")),
                "older": cursor and form.link(cursor=cursor),
                "zone": form.filters().tz,
                "formats": formats_for(request),
            }
        return self.render(request, "insights/inbox.html", context)

    def review(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        if not request.user.has_perms([REVIEW, VIEW_MESSAGES]):
            raise PermissionDenied
        # A browser sends each line break of a field as two characters.
        given = {
            name: request.POST[name].replace("\r\n", "\n")
            for name in ("status", "note", "correction")
            if name in request.POST
        }
        try:
            review, _ = reviews.put_review(pk, **validated(ReviewChange, given))
        except (InvalidFields, NotFound) as problem:
            return HttpResponse(problem.detail, "text/plain", problem.status)
        self.message_user(request, f"The answer is {vars(review)['state']}.")
        query = urlencode(
            parse_qsl(request.POST.get("back", "").lstrip("?"), keep_blank_values=True)
        )
        inbox = reverse(f"{self.admin_site.name}:chat_insights_review_changelist")
        return redirect(f"{inbox}?{query}#{quote(request.POST.get('place', ''))}")
