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
from reactions.insights import report
from reactions.insights.exports import FORMATS, Download
from reactions.insights.models import Dashboard
from reactions.models import Feedback, Reason
from reactions.selectors import summaries

VIEW_MESSAGES = "chat_conversations.view_message"
MESSAGES_AROUND = 20
COMMENTS_SHOWN = 50


def _may_export(request: HttpRequest, name: str) -> bool:
    """Every format but CSV holds the messages' text."""
    return name == "csv" or request.user.has_perm(VIEW_MESSAGES)


@admin.register(Dashboard)
class DashboardAdmin(PageAdmin):
    permission = "chat_reactions.view_feedback"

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
                "formats": [name for name in FORMATS if _may_export(request, name)],
                "ever_reacted": Feedback.objects.exists(),
            }
        return self.render(request, "insights/dashboard.html", context)

    def export(self, request: HttpRequest, name: str) -> Download:
        form = report.ReportForm(request.GET.dict())
        if name not in FORMATS or not form.is_valid():
            raise Http404
        if not _may_export(request, name):
            raise PermissionDenied
        return Download(name, form.filters().feedback())

    def conversation(self, request: HttpRequest, pk: UUID) -> HttpResponse:
        if not request.user.has_perm(VIEW_MESSAGES):
            raise PermissionDenied
        message = get_object_or_404(Message, pk=pk)
        others = message.session.messages.exclude(pk=pk)
        earlier = others.filter(created_at__lte=message.created_at).order_by("-created_at")
        later = others.filter(created_at__gt=message.created_at).order_by("created_at")
        shown = [*reversed(earlier[:MESSAGES_AROUND]), message, *later[:MESSAGES_AROUND]]
        counts = {row["message_id"]: row for row in summaries([m.pk for m in shown], viewer=None)}
        context = {
            "title": str(message.session),
            "chosen": message,
            "turns": [(turn, counts.get(turn.pk)) for turn in shown],
            "reasons": Reason.objects.filter(message=message).order_by("-reacted_at")[
                :COMMENTS_SHOWN
            ],
        }
        return self.render(request, "insights/conversation.html", context)


def home(request: HttpRequest) -> HttpResponse:
    """The stand-alone admin opens on the dashboard, for those who may see it."""
    dashboard = DashboardAdmin(Dashboard, admin.site)
    return (dashboard.page if dashboard.has_view_permission(request) else admin.site.index)(request)


def _export_action(name: str) -> Any:
    def action(self: FeedbackAdmin, request: HttpRequest, queryset: QuerySet[Feedback]) -> Download:
        if not _may_export(request, name):
            raise PermissionDenied
        return Download(name, queryset)

    action.__name__ = f"export_{name}"
    return admin.action(action, description=f"Export as {name}", permissions=["view"])


FeedbackAdmin.actions = [_export_action(name) for name in FORMATS]  # type: ignore[misc]
