"""The engine's database. Its models go there, whatever a host's routers say."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from django.apps import apps
from django.conf import settings
from django.core.signals import setting_changed
from django.db import DEFAULT_DB_ALIAS, connections, router, transaction
from django.db.backends.postgresql.base import DatabaseWrapper
from django.db.models import Model
from django.dispatch import receiver

from chat_engine import APPS, conf

View = TypeVar("View", bound=Callable[..., Any])


def connection() -> DatabaseWrapper:
    """This thread's."""
    return cast(DatabaseWrapper, connections[conf.DATABASE.value])


def atomic() -> transaction.Atomic:
    return transaction.atomic(using=conf.DATABASE.value)


def without_atomic_requests(view: View) -> View:
    for name in settings.DATABASES:
        view = transaction.non_atomic_requests(using=name)(view)
    return view


def is_ours(app_label: str) -> bool:
    config = apps.app_configs.get(app_label)
    return config is not None and config.name in APPS


def tables() -> set[str]:
    return {model._meta.db_table for model in apps.get_models() if is_ours(model._meta.app_label)}


class _FirstWord:
    def db_for_write(self, model: type[Model], **hints: Any) -> str | None:
        return conf.DATABASE.value if is_ours(model._meta.app_label) else None

    # Never a replica: a write reads what the one before it has just committed.
    db_for_read = db_for_write

    def allow_migrate(
        self, db: str, app_label: str, model: Any = None, **hints: Any
    ) -> bool | None:
        if is_ours(app_label):
            # The others have no table, which `dumpdata` would look for.
            return db == conf.DATABASE.value and (model is None or model._meta.managed)
        is_taken = db == conf.DATABASE.value != DEFAULT_DB_ALIAS and model is not None
        return False if is_taken and model._meta.db_table in tables() else None


class _LastWord:
    def allow_migrate(self, db: str, app_label: str, **hints: Any) -> bool | None:
        """A database of the engine's own gets other apps' tables only if a router asks for that."""
        return False if db == conf.DATABASE.value != DEFAULT_DB_ALIAS else None


@receiver(setting_changed)
def install_routers(setting: str = "DATABASE_ROUTERS", **kwargs: object) -> None:
    if setting == "DATABASE_ROUTERS":
        theirs = [each for each in router.routers if not isinstance(each, _FirstWord | _LastWord)]
        router.routers = [_FirstWord(), *theirs, _LastWord()]
