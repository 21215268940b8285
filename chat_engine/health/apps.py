from django.apps import AppConfig


class HealthConfig(AppConfig):
    name = "chat_engine.health"
    label = "chat_health"
