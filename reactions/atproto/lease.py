"""One consumer at a time. Each of its writes proves that it still is the one."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from uuid import uuid4

from django.db.models import Q, Value
from django.db.models.functions import Collate, Now

from chat_engine.db.writes import bulk_write, write
from reactions.atproto import index, revisions
from reactions.atproto.models import Account, Stream
from reactions.atproto.records import digest

LENGTH = timedelta(seconds=12)


class Lost(Exception):
    """Another consumer has taken over."""


class Lease:
    def __init__(self) -> None:
        self._holder = uuid4()

    @bulk_write
    def take(self, url: str) -> Stream | None:
        Stream.objects.get_or_create()
        # One from the future was taken before the clock stepped back.
        is_over = ~Q(leased_at__range=(Now() - LENGTH, Now() + LENGTH))
        free = Q(lease_holder=None) | Q(lease_holder=self._holder) | is_over
        if not Stream.objects.filter(free).update(lease_holder=self._holder, leased_at=Now()):
            return None
        missed = Account.objects.filter(active=True, failures=0)
        # A cursor means nothing to another firehose, and without one, frames may have been missed.
        if not Stream.objects.filter(~Q(source=digest(url)) | Q(cursor=None)).update(
            source=digest(url), cursor=None
        ):
            # Release 1.1.0 skipped all commits after one from the future.
            missed = missed.filter(rev__gt=Collate(Value(revisions.latest()), "C"))
        index.ask_to_read_all(missed)
        return Stream.objects.get()

    @bulk_write
    def note(self, steps: Iterable[Callable[[], None]] = (), **progress: object) -> None:
        """The steps and the progress are one transaction."""
        held = Stream.objects.filter(lease_holder=self._holder)
        if not held.update(leased_at=Now(), **progress):
            raise Lost
        for step in steps:
            step()

    @write
    def release(self) -> None:
        Stream.objects.filter(lease_holder=self._holder).update(lease_holder=None)
