from chat_engine.api.routing import route
from reactions.insights.exports.views import ExportSummaryView, ExportView
from reactions.insights.figures.views import StatsView
from reactions.insights.findings.views import ChangesView, CompareView
from reactions.insights.inbox.views import FeedbackListView, MessageReviewView

urlpatterns = [
    route("feedback", FeedbackListView),
    route("messages/{message_id}/review", MessageReviewView),
    route("stats", StatsView),
    route("compare", CompareView),
    route("changes", ChangesView),
    route("export", ExportView),
    route("export/summary", ExportSummaryView),
]
