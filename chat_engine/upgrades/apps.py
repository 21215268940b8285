from django.apps import AppConfig
from django.db.models.signals import pre_migrate

from chat_engine.upgrades import giving_way


class UpgradesConfig(AppConfig):
    name = "chat_engine.upgrades"
    label = "chat_upgrades"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        pre_migrate.connect(giving_way.arrange, sender=self)
