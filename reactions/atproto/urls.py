from chat_engine.api.routing import route
from reactions.atproto import views

urlpatterns = [
    route("spaces/{space_id}/atproto", views.BindingView),
    route("atproto/token", views.TokenView),
    route("atproto/records", views.OwnRecordsView),
]
