import logging
from contextlib import suppress

from django.core.exceptions import ImproperlyConfigured
from django.db import ProgrammingError

from chat_engine import fitness, vault
from chat_engine.db import alias, queries

logger = logging.getLogger(__name__)

# More than there can be endpoints. Signing keys may be millions, in an order that is random.
SAMPLE = 500
UPGRADED_AT = """
    SELECT coalesce(floor(extract(epoch FROM min(applied)))::float, 'infinity')
    FROM django_migrations WHERE (app, name) = ('chat_api', '0003_key_limits')
"""
WRONG_KEY = (
    "CHAT_ENGINE_SECRET_KEY does not open the stored %s. Give every machine the same key, and list "
    "earlier ones in CHAT_ENGINE_SECRET_KEY_FALLBACKS. A generated key is in secrets/secret_key in "
    "its data folder. If the key is lost for good, run `chat-engine reencrypt "
    "--forget-unreadable`, which says what to enter again."
)


@fitness.checks.add
def require_the_secret_key() -> None:
    closed = [(column, found) for column in vault.every_column() if (found := _unreadable(column))]
    if not closed:
        return
    names, upgraded_at = ", ".join(column.holds for column, _ in closed), queries.value(UPGRADED_AT)
    for column, found in closed:
        if not column.was_dispensable or max(map(vault.sealed_at, found)) >= upgraded_at:
            raise ImproperlyConfigured(WRONG_KEY % names)
    logger.warning(WRONG_KEY, names)


def _unreadable(column: vault.Column) -> list[str]:
    # A database that has yet to be migrated may lack the column.
    with suppress(ProgrammingError), alias.atomic():
        sample = column.rows().values_list(column.name, flat=True)[:SAMPLE]
        return [sealed for sealed in sample if vault.decrypt(sealed) is None]
    return []
