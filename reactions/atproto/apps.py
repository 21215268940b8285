from django.apps import AppConfig


class AtprotoConfig(AppConfig):
    name = "reactions.atproto"
    label = "chat_atproto"
    verbose_name = "AT Protocol"
    default_auto_field = "django.db.models.BigAutoField"
