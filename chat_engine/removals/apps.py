from django.apps import AppConfig


class RemovalsConfig(AppConfig):
    name = "chat_engine.removals"
    label = "chat_removals"
    default_auto_field = "django.db.models.BigAutoField"
