from chat_engine.api.routing import route
from webhooks import views

urlpatterns = [
    route("webhooks", views.EndpointsView),
    route("webhooks/{name}", views.EndpointView),
    route("webhooks/{name}/attempts", views.AttemptsView),
    route("webhooks/{name}/test", views.TestView),
    route("webhooks/{name}/replay", views.ReplayView),
    route("webhooks/{name}/fill", views.FillView),
    route("webhooks/{name}/rotate-secret", views.RotateSecretView),
]
