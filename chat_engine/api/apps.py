from importlib import import_module

from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "chat_engine.api"
    label = "chat_api"
    verbose_name = "API access"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        import_module("chat_engine.db.alias").install_routers()
        import_module("chat_engine.api.checks")
