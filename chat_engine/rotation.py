"""Bringing stored secrets under the present key."""

from collections.abc import Iterator
from typing import Any, Literal

from chat_engine import vault
from chat_engine.db.writes import write

BATCH = 100
Outcome = Literal["re-encrypted", "already current", "unreadable", "forgotten"]


def reencrypt(column: vault.Column, *, forget: bool) -> Iterator[tuple[Outcome, Any]]:
    """What became of each row, once that is committed."""
    rest = column.rows()
    while ids := list(rest.values_list("pk", flat=True)[:BATCH]):
        yield from _batch(column, ids, forget)
        rest = column.rows().filter(pk__gt=ids[-1])


@write
def _batch(column: vault.Column, ids: list[Any], forget: bool) -> list[tuple[Outcome, Any]]:
    """The rows are read under their locks, so a secret that is given meanwhile stays."""
    held = column.rows().filter(pk__in=ids).select_for_update(no_key=True)
    return [(_renew(column, row, forget), row) for row in held]


def _renew(column: vault.Column, row: Any, forget: bool) -> Outcome:
    sealed, stored = getattr(row, column.name), column.rows().filter(pk=row.pk)
    if vault.decrypt(sealed, fallbacks=False) is not None:
        return "already current"
    if (secret := vault.decrypt(sealed)) is not None:
        stored.update(**{column.name: vault.encrypt(secret)})
        return "re-encrypted"
    if forget:
        stored.update(**{column.name: vault.LOST, **column.on_loss})
    return "forgotten" if forget else "unreadable"
