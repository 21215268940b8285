from typing import Any
from uuid import UUID

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path

from chat_engine import budgets
from chat_engine.api.admin_tools import PageAdmin
from chat_engine.api.panels import panels
from chat_engine.conversations.models import Message
from reactions.admin import FeedbackAdmin
from reactions.insights import inbox, report, reviews, threads
from reactions.insights.exports import FORMATS, Download
from reactions.insights.forms import FilterForm
from reactions.insights.inbox import VIEW_FEEDBACK, VIEW_MESSAGES
from reactions.insights.models import Dashboard, Review
from reactions.models import Feedback, Reason

COMMENTS_SHOWN = 50


@admin.register(Dashboard)
class DashboardAdmin(PageAdmin):
    permission = VIEW_FEEDBACK

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            path("export/<name>/", self.guarded(self.export), name="chat_insights_export"),
            path("<uuid:pk>/", self.guarded(self.conversation), name="chat_insights_conversation"),
        ]

    @budgets.BULK.seat()
    def page(self, request: HttpRequest) -> HttpResponse:
        form = report.ReportForm(request.GET.dict())
        context: dict[str, Any] = {"title": "Feedback", "form": form}
        if form.is_valid():
            context |= report.build(form) | {
                "panels": [panel for panel in panels.each(request, form.filters()) if panel],
                "formats": inbox.formats_for(request),
                "ever_reacted": Feedback.objects.exists(),
            }
        return self.render(request, "insights/dashboard.html", context)

    def export(self, request: HttpRequest, name: str) -> Download:
        form = FilterForm(request.GET.dict())
        if name not in FORMATS or not form.is_valid():
            raise Http404
        if name not in inbox.formats_for(request):
            raise PermissionDenied
        return Download(name, form.filters().feedback())

    def conversation(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        if not request.user.has_perm(VIEW_MESSAGES):
            raise PermissionDenied
        message = get_object_or_404(Message, pk=pk)
        context = {
            "title": message.session.title or "Conversation",
            "chosen": message,
            "turns": threads.around(message),
            "reasons": Reason.objects.filter(message=message).order_by("-reacted_at")[
                :COMMENTS_SHOWN
            ],
            "review": reviews.with_states().filter(pk=pk).first(),
            "back": request.GET.get("back", ""),
        }
        return self.render(request, "insights/conversation.html", context)


admin.site.register(Review, inbox.InboxAdmin)


def home(request: HttpRequest) -> HttpResponse:
    """The stand-alone admin opens on the dashboard, for those who may see it."""
    dashboard = DashboardAdmin(Dashboard, admin.site)
    return (dashboard.page if dashboard.has_view_permission(request) else admin.site.index)(request)


def _export_action(name: str) -> Any:
    def action(self: FeedbackAdmin, request: HttpRequest, queryset: QuerySet[Feedback]) -> Download:
        if name not in inbox.formats_for(request):
            raise PermissionDenied
        return Download(name, queryset)

    action.__name__ = f"export_{name}".replace("-", "_")
    return admin.action(action, description=f"Export as {name}", permissions=["view"])


FeedbackAdmin.actions = [_export_action(name) for name in FORMATS]  # type: ignore[misc]
