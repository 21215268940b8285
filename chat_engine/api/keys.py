"""Service keys. Only a digest is stored; a key has 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
import time
from functools import lru_cache

from django.db.models import QuerySet
from django.db.models.functions import Now

from chat_engine.api.models import ServiceKey
from chat_engine.db.writes import write
from chat_engine.errors import AuthRequired, InvalidField

PREFIX = "cek_"


@write
def create_key(*, name: str, read_only: bool = False) -> tuple[ServiceKey, str]:
    """Returns the stored key and its secret, which cannot be read again."""
    if not (name.strip() and name.isprintable() and len(name) <= 100):
        raise InvalidField("name", "Use 1 to 100 printable characters.")
    secret = PREFIX + secrets.token_urlsafe(32)
    key = ServiceKey.objects.create(
        name=name, prefix=secret[:12], digest=_digest(secret), read_only=read_only
    )
    return key, secret


@write
def rename(key: ServiceKey) -> None:
    key.save(update_fields=["name"])


@write
def revoke(keys: QuerySet[ServiceKey]) -> int:
    return keys.filter(revoked_at=None).update(revoked_at=Now())


@write
def delete(key: ServiceKey) -> None:
    ServiceKey.objects.filter(pk=key.pk).delete()


def find(secret: str) -> ServiceKey:
    key = ServiceKey.objects.filter(digest=_digest(secret), revoked_at=None).first()
    if key is None:
        raise AuthRequired("The service key is unknown or revoked.")
    return key


def find_recent(secret: str) -> ServiceKey:
    """As `find`, but up to a second out of date, which saves a busy caller a round trip."""
    return _find_during(secret, int(time.monotonic()))


@lru_cache(maxsize=64)
def _find_during(secret: str, second: int) -> ServiceKey:
    return find(secret)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
