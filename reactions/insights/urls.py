from chat_engine.api.routing import route
from reactions.insights import views

urlpatterns = [
    route("feedback", views.FeedbackListView),
    route("messages/{message_id}/review", views.MessageReviewView),
    route("stats", views.StatsView),
    route("export", views.ExportView),
]
