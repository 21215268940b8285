"""Secrets that must be readable again, encrypted under Django's SECRET_KEY."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.db.models import Model, QuerySet
from django.utils.crypto import salted_hmac

from chat_engine.parts import Point

LOST = "lost"
"""Stands for a secret that was given up. It never decrypts, so it is not taken for "has none"."""


@dataclass(frozen=True)
class Column:
    """Where secrets are stored. Its name starts with `sealed_`, by which a test finds them all."""

    model: type[Model]
    name: str
    holds: str
    advice: Callable[[Any], str]
    """What to do about a row whose secret is lost."""
    on_loss: Mapping[str, Any] = field(default_factory=dict)
    """What else changes in such a row."""
    was_dispensable: bool = False
    """Up to release 1.1.0 the manual let these be lost, so those of that time stop no start."""

    def rows(self) -> QuerySet[Any]:
        """Those that have a secret."""
        filled = self.model._default_manager.filter(**{f"{self.name}__isnull": False})
        return filled.exclude(**{f"{self.name}__in": ["", LOST]}).order_by("pk")


columns = Point[[], list[Column]]("sealed")


def every_column() -> list[Column]:
    return [column for listed in columns.each() for column in listed]


@lru_cache(maxsize=4)
def _cipher(*secrets: str) -> MultiFernet:
    keys = (salted_hmac("chat_engine.vault", b"", s, algorithm="sha256").digest() for s in secrets)
    return MultiFernet([Fernet(base64.urlsafe_b64encode(key)) for key in keys])


def encrypt(secret: bytes) -> str:
    return _cipher(settings.SECRET_KEY).encrypt(secret).decode()


def decrypt(sealed: str, *, fallbacks: bool = True) -> bytes | None:
    """None if it was encrypted under a key that is gone."""
    earlier = settings.SECRET_KEY_FALLBACKS if fallbacks else ()
    try:
        return _cipher(settings.SECRET_KEY, *earlier).decrypt(sealed)
    except InvalidToken:
        return None


def sealed_at(sealed: str) -> int:
    """In Unix time, which a Fernet token has in the clear."""
    return int.from_bytes(base64.urlsafe_b64decode(sealed)[1:9])
