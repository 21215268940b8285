from typing import Any

from django.apps import AppConfig, apps
from django.db.models.signals import post_migrate


class ServerConfig(AppConfig):
    name = "chat_engine.server"
    label = "chat_server"

    def ready(self) -> None:
        # Apps get their permissions in order, and this is the last that has any.
        post_migrate.connect(_make_roles, apps.get_app_config("chat_staff"))


def _make_roles(**kwargs: Any) -> None:
    """In a host project, a role's group is made only when it is first given."""
    from chat_engine.staff import roles

    if kwargs.get("apps", apps).all_models.get("auth", {}).get("group"):
        for role in roles.GROUPS:
            roles.group_of(role)
