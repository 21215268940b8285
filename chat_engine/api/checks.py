"""System checks that explain a wrong set-up."""

import re
from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core import checks
from django.core.checks.model_checks import check_all_models
from django.core.checks.registry import registry
from django.core.exceptions import ImproperlyConfigured
from django.db import DEFAULT_DB_ALIAS
from django.urls import NoReverseMatch, reverse
from psycopg import IsolationLevel

from chat_engine import APPS, conf
from chat_engine.db import alias

MIN_SECRET_BYTES = 32
CLASHES = {"models.E028", "models.E030", "models.E032", "models.W035"}
Found = list[checks.CheckMessage]


def _error(number: int, text: str, hint: str | None = None) -> Found:
    return [checks.Error(text, hint, id=f"chat_engine.E{number:03}")]


@checks.register()
def check_apps(**kwargs: Any) -> Found:
    if missing := [app for app in ("django.contrib.postgres", *APPS) if not apps.is_installed(app)]:
        hint = 'Add "django.contrib.postgres" and *chat_engine.APPS.'
        return _error(1, f"INSTALLED_APPS lacks {', '.join(missing)}.", hint)
    return []


@checks.register()
def check_database(**kwargs: Any) -> Found:
    try:
        name = conf.DATABASE.value
    except ImproperlyConfigured:
        return []  # check_settings says so.
    if alias.connection().vendor != "postgresql":
        hint = f"{conf.DATABASE.name} names the alias that the engine uses."
        return _error(2, f"DATABASES[{name!r}] must be PostgreSQL 15 or newer.", hint)
    options = alias.connection().settings_dict["OPTIONS"]
    if (
        options.get("isolation_level", IsolationLevel.READ_COMMITTED)
        != IsolationLevel.READ_COMMITTED
    ):
        hint = "A writer must see what the one before it committed."
        return _error(3, "The database's isolation_level must be READ COMMITTED.", hint)
    if options.get("server_side_binding"):
        return _error(4, "The database option server_side_binding is not supported.")
    return []


# Django takes two tables or indexes of one name for a clash, even in two databases.
registry.registered_checks.discard(check_all_models)


@checks.register(checks.Tags.models)
def check_models(**kwargs: Any) -> Found:
    found: Found = []
    for message in check_all_models(**kwargs):
        is_clash = message.id in CLASHES and any(
            map(alias.is_ours, re.findall(r"(\w+)\.", message.msg))
        )
        if not is_clash:
            found.append(message)
        elif conf.DATABASE.value == DEFAULT_DB_ALIAS:
            hint = f"Give the engine another database or schema with {conf.DATABASE.name}."
            found += _error(8, message.msg, hint)
    return found


@checks.register()
def check_time_zones(**kwargs: Any) -> Found:
    return [] if settings.USE_TZ else _error(5, "USE_TZ must be True.")


def _faults_in_settings() -> Iterator[str]:
    for setting in conf.ALL.values():
        try:
            _ = setting.value
        except ImproperlyConfigured as error:
            yield str(error)
    for name in dir(settings):
        if name.startswith("CHAT_ENGINE_") and name not in conf.ALL:
            yield f"{name} is not a setting of a Django project. See docs/settings.md."


@checks.register()
def check_settings(**kwargs: Any) -> Found:
    return [error for fault in _faults_in_settings() for error in _error(6, fault)]


@checks.register(checks.Tags.urls)
def check_urls(**kwargs: Any) -> Found:
    try:
        reverse("chat_engine:openapi")
    except NoReverseMatch:
        hint = 'Add path("reactions/", include("chat_engine.routes")), outside any namespace.'
        return _error(7, "The routes are not in ROOT_URLCONF.", hint)
    return []


@checks.register(checks.Tags.security, deploy=True)
def check_jwt_secret(**kwargs: Any) -> Found:
    secrets = [conf.JWT_SECRET.value, *conf.JWT_SECRET_FALLBACKS.value]
    if any(0 < len(secret.encode()) < MIN_SECRET_BYTES for secret in secrets):
        name = f"{conf.JWT_SECRET.name}, or a fallback,"
        text = f"{name} is under {MIN_SECRET_BYTES} bytes, so it can be guessed."
        return [checks.Warning(text, id="chat_engine.W001")]
    return []
