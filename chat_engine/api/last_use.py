"""When each key was last used. It is written beside the request, which never waits for it."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from functools import lru_cache

from django.db.models.functions import Now
from django.utils import timezone

from chat_engine.api.models import ServiceKey
from chat_engine.db import alias
from chat_engine.db.writes import single_write

PRECISION = timedelta(minutes=1)

_thread = ThreadPoolExecutor(1, thread_name_prefix="last use")


def note(key: ServiceKey) -> None:
    if key.last_used_at is None or timezone.now() - key.last_used_at > PRECISION:
        _note_once(key.pk, time.monotonic() // PRECISION.total_seconds())


@lru_cache(maxsize=1000)
def _note_once(key_id: int, minute: float) -> None:
    """A write that is slow or refused is not tried again by every request."""
    _thread.submit(_store, key_id)


def _store(key_id: int) -> None:
    """A failure goes no further. One write a minute is not worth holding a connection."""
    with closing(alias.connection()):
        single_write(ServiceKey.objects.filter(pk=key_id).update)(last_used_at=Now())
