from django.views.generic import TemplateView

from chat_engine.api import views
from chat_engine.api.assets import AssetView
from chat_engine.api.routing import route

SWAGGER = "static/drf_spectacular_sidecar/swagger-ui-dist"

urlpatterns = [
    route("healthz", views.LivenessView),
    route("readyz", views.ReadinessView),
    route("metrics", views.MetricsView),
    route("openapi.json", views.OpenApiView, name="openapi"),
    route("docs", TemplateView, "docs", template_name="chat_engine/docs.html"),
    route(
        "docs/{file}", AssetView, "docs-asset", package="drf_spectacular_sidecar", folder=SWAGGER
    ),
]
