"""The CHAT_ENGINE_* settings: read when first needed, so a host project may set any of them."""

import ipaddress
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any, Generic, TypeVar
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed
from django.dispatch import receiver
from django.utils.module_loading import import_string

from chat_engine.clock import zone_named

T = TypeVar("T")
Network = ipaddress.IPv4Network | ipaddress.IPv6Network

ALL: dict[str, "Setting[Any]"] = {}
PERIODS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


class Setting(Generic[T]):
    def __init__(self, suffix: str, parse: Callable[[Any], T], default: object = "") -> None:
        self.name = f"CHAT_ENGINE_{suffix}"
        self._parse = parse
        self._default = default
        ALL[self.name] = self

    @cached_property
    def value(self) -> T:
        try:
            return self._parse(getattr(settings, self.name, self._default))
        except (AttributeError, ImportError, TypeError, ValueError) as error:
            raise ImproperlyConfigured(f"{self.name}: {error}") from None


@receiver(setting_changed)
def _forget(setting: str, **kwargs: object) -> None:
    if setting in ALL:
        vars(ALL[setting]).pop("value", None)


@dataclass(frozen=True)
class Rate:
    limit: int
    period: str

    @property
    def window(self) -> timedelta:
        return timedelta(seconds=PERIODS[self.period])

    def __str__(self) -> str:
        return f"{self.limit} per {self.period}"


def _rate(raw: str) -> Rate | None:
    text = str(raw).strip().lower()
    if text == "off":
        return None
    if not (match := re.fullmatch(rf"([1-9][0-9]{{0,8}}) ?/ ?({'|'.join(PERIODS)})", text)):
        raise ValueError(f"{raw!r} is not 'off' or a rate such as 600/minute (second, hour, day)")
    return Rate(int(match[1]), match[2])


def comma_list(raw: str | Iterable[str]) -> list[str]:
    r"""A secret may itself hold a comma, which is written `\,`."""
    if isinstance(raw, str):
        raw = [item.replace(r"\,", ",") for item in re.split(r"(?<!\\),", raw)]
    return [item.strip() for item in raw if item.strip()]


def _networks(raw: str | Iterable[str]) -> list[Network]:
    return [ipaddress.ip_network(item, strict=False) for item in comma_list(raw)]


def _classes(raw: str | Iterable[str]) -> list[Any]:
    return [import_string(path) for path in comma_list(raw)]


def days(raw: str | float) -> timedelta:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", str(raw)) or not 0 < float(raw) <= 36500:
        raise ValueError(f"{raw!r} is not a number of days above 0 and up to 36500")
    return timedelta(days=float(raw))


def _port(raw: str | int) -> int:
    if not (str(raw).isdecimal() and int(raw) < 65536):
        raise ValueError(f"{raw!r} is not a port number")
    return int(raw)


def _text(raw: str | None) -> str:
    return str(raw or "")


def _url(raw: str | None) -> str:
    parts = urlsplit(raw or "")
    if raw and not (parts.scheme in ("http", "https") and parts.hostname):
        raise ValueError("must be an http:// or https:// URL")
    return raw or ""


def _firehose(raw: str | None) -> str:
    parts = urlsplit(raw or "")
    if raw and not (parts.scheme in ("ws", "wss") and parts.hostname):
        raise ValueError("must look like wss://host")
    if raw and "reactions.atproto" not in settings.INSTALLED_APPS:
        raise ValueError("needs the extra: pip install 'chat-engine-reactions[atproto]'")
    return (raw or "").rstrip("/")


def _themes_model(raw: object) -> str:
    if raw and "reactions.themes" not in settings.INSTALLED_APPS:
        raise ValueError("needs the extra: pip install 'chat-engine-reactions[themes]'")
    return str(raw or "")


def _alias(raw: str) -> str:
    if raw not in settings.DATABASES:
        raise ValueError(f"{raw!r} is not in DATABASES. For `chat-engine`, set DATABASE_URL")
    return raw


def _proxy(raw: str | None) -> str:
    with suppress(ValueError):
        parts = urlsplit(raw or "")
        if not raw or (parts.scheme == "http" and parts.hostname and parts.port != 0):
            return raw or ""
    raise ValueError("must look like http://user:password@host:3128")


JWT_SECRET = Setting("JWT_SECRET", _text)
JWT_SECRET_FALLBACKS = Setting("JWT_SECRET_FALLBACKS", comma_list)
JWKS_URL = Setting("JWKS_URL", _url)
JWT_ISSUER = Setting("JWT_ISSUER", _text)
JWT_AUDIENCE = Setting("JWT_AUDIENCE", _text)
JWT_AUTHORIZED_PARTIES = Setting("JWT_AUTHORIZED_PARTIES", comma_list)
WEBHOOK_ALLOW_NETWORKS = Setting("WEBHOOK_ALLOW_NETWORKS", _networks)
REACTION_RATE = Setting("REACTION_RATE", _rate, "600/minute")
EMOJI_RATE = Setting("EMOJI_RATE", _rate, "100/hour")
STREAM_URL = Setting("STREAM_URL", _url)
STREAM_PORT = Setting("STREAM_PORT", _port, 0)
AUTHENTICATION_CLASSES = Setting("AUTHENTICATION_CLASSES", _classes)
DATABASE = Setting("DATABASE", _alias, "default")
OUTBOUND_PROXY = Setting("OUTBOUND_PROXY", _proxy)
TIME_ZONE = Setting("TIME_ZONE", zone_named, "UTC")
EVENT_RETENTION = Setting("EVENT_RETENTION_DAYS", days, 30)
AUDIT_RETENTION = Setting("AUDIT_RETENTION_DAYS", days, 365)
TEXT_RETENTION = Setting(
    "TEXT_RETENTION_DAYS", lambda raw: None if raw in ("", None) else days(raw)
)
ATPROTO_FIREHOSE_URL = Setting("ATPROTO_FIREHOSE_URL", _firehose)
ATPROTO_PLC_URL = Setting("ATPROTO_PLC_URL", _url, "https://plc.directory")
ATPROTO_SERVICE_DID = Setting("ATPROTO_SERVICE_DID", _text)
THEMES_MODEL = Setting("THEMES_MODEL", _themes_model)
PUBLIC_URL = Setting("PUBLIC_URL", _url)
