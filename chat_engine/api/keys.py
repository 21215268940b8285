"""Service keys. Only a digest is stored; a key has 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
import time
from collections.abc import Collection
from datetime import datetime
from functools import lru_cache

from django.db.models import QuerySet
from django.db.models.functions import Now

from chat_engine import conf
from chat_engine.api import last_use
from chat_engine.api.models import ServiceKey
from chat_engine.api.scopes import ALL
from chat_engine.audit import trail
from chat_engine.db import queries
from chat_engine.db.connections import OUTAGE
from chat_engine.db.writes import write
from chat_engine.errors import AuthRequired, InvalidField

PREFIX = "cek_"
REMEMBER_SECONDS = 86400
MAX_REMEMBERED = 1000
# Building this query with the ORM would take longer than running it.
COLUMNS = [field.attname for field in ServiceKey._meta.fields]
FIND = (
    f"SELECT {', '.join(COLUMNS)} FROM chat_service_keys WHERE digest = %s AND revoked_at IS NULL"
)
_seen: dict[str, tuple[ServiceKey, float]] = {}


@write
def create_key(
    *,
    name: str,
    read_only: bool = False,
    scopes: Collection[str] = (),
    expires_at: datetime | None = None,
) -> tuple[ServiceKey, str]:
    """Returns the stored key and its secret, which cannot be read again. No scope means all."""
    if not (name.strip() and name.isprintable() and len(name) <= 100):
        raise InvalidField("name", "Use 1 to 100 printable characters.")
    if set(scopes) - set(ALL):
        raise InvalidField("scope", f"Must be one of: {', '.join(ALL)}.")
    secret = PREFIX + secrets.token_urlsafe(32)
    key = ServiceKey.objects.create(
        name=name,
        prefix=secret[:12],
        digest=_digest(secret),
        read_only=read_only,
        scopes=[scope for scope in ALL if scope in scopes],
        expires_at=expires_at,
    )
    _record("create", key, _limits(key))
    return key, secret


@write
def rename(key: ServiceKey) -> None:
    if ServiceKey.objects.filter(pk=key.pk).exclude(name=key.name).update(name=key.name):
        _record("rename", key)


@write
def set_limits(key: ServiceKey) -> None:
    limits = {"scopes": key.scopes, "expires_at": key.expires_at}
    if ServiceKey.objects.filter(pk=key.pk).exclude(**limits).update(**limits):
        _record("change", key, _limits(key))


@write
def revoke(keys: QuerySet[ServiceKey]) -> int:
    for key in (active := list(keys.filter(revoked_at=None).select_for_update())):
        _record("revoke", key)
    return ServiceKey.objects.filter(pk__in=[key.pk for key in active]).update(revoked_at=Now())


@write
def delete(key: ServiceKey) -> None:
    if ServiceKey.objects.filter(pk=key.pk).delete()[0]:
        _record("delete", key)


def _record(verb: str, key: ServiceKey, detail: str = "") -> None:
    trail.record(f"key.{verb}", f"key {key.label}", detail)


def _limits(key: ServiceKey) -> str:
    until = f", until {key.expires_at:%Y-%m-%d}" if key.expires_at else ""
    return f"{'read-only, ' * key.read_only}scopes: {' '.join(key.scopes) or 'all'}{until}"


def find(secret: str) -> ServiceKey:
    digest = _digest(secret)
    rows = queries.rows(FIND, [digest])
    key = ServiceKey.from_db(conf.DATABASE.value, COLUMNS, rows[0]) if rows else None
    if key is None or key.state == "expired":
        _seen.pop(digest, None)
        raise AuthRequired(f"The service key is {'expired' if key else 'unknown or revoked'}.")
    if len(_seen) >= MAX_REMEMBERED:
        _seen.clear()
    _seen[digest] = key, time.monotonic()
    last_use.note(key)
    return key


def find_despite_outage(secret: str) -> ServiceKey:
    """As `find`, but while the database is away, a key that was lately valid here will do."""
    try:
        return find(secret)
    except OUTAGE:
        key, seen_at = _seen.get(_digest(secret), (None, 0))
        if key and key.state == "active" and time.monotonic() - seen_at < REMEMBER_SECONDS:
            return key
        raise


def find_recent(secret: str) -> ServiceKey:
    """As `find`, but up to a second out of date, which saves a busy caller a round trip."""
    return _find_during(secret, int(time.monotonic()))


@lru_cache(maxsize=64)
def _find_during(secret: str, second: int) -> ServiceKey:
    return find(secret)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
