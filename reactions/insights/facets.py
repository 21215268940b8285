"""Metadata by its dotted path, read from the rows as sql/facets.sql reads it into the tallies."""

import json
import re
from decimal import Decimal
from functools import reduce
from typing import Any

from django.db.models import F, Func, JSONField, TextField, Value
from django.db.models.functions import Coalesce

from chat_engine.db import queries
from reactions.insights.models import Tally

METADATA, SESSION_METADATA = "metadata.", "session.metadata."
PATH = r"(session\.)?metadata\..{1,100}"


def is_path(name: str) -> bool:
    return bool(re.fullmatch(PATH, name))


def of_rows(path: str, *, session: str = "message__session") -> Func:
    """For rows that have a `message`."""
    owner = session if path.startswith(SESSION_METADATA) else "message"
    key = path.partition(METADATA)[2]
    first, *deeper = key.split(".")

    def top(name: str) -> Coalesce:
        return Coalesce(*(_at(F(f"{owner}__{own}metadata"), name) for own in ("private_", "")))

    value = Coalesce(top(key), reduce(_at, deeper, top(first))) if deeper else top(key)
    return Func(value, function="chat_facet_value", output_field=TextField())


def of_tallies(path: str) -> Func:
    return Func(
        "metadata", Value(path), function="jsonb_object_field_text", output_field=TextField()
    )


def value_meant(path: str, text: str) -> str | None:
    """0.70 means the number 0.7, unless it is there as a text, as a version might be."""
    value: str | None = queries.value("SELECT chat_facet_value(%s)", [json.dumps(text)])
    is_padded = re.fullmatch(r"-?[0-9]+\.[0-9]*0", value or "")
    if is_padded and not Tally.objects.filter(dimension=path, value=value).exists():
        return f"{Decimal(text):f}".rstrip("0").rstrip(".")
    return value


def _at(value: Any, key: str) -> Any:
    # Not a key transform, which would take a key of digits for an index into a list.
    return Func(value, Value(key), function="jsonb_object_field", output_field=JSONField())
