"""Metadata by its dotted path, read from the rows as sql/facets.sql reads it into the tallies."""

import json
import re
from decimal import Decimal
from functools import reduce
from typing import Any

from django.db.models import DecimalField, F, Func, IntegerField, JSONField, Q, TextField, Value
from django.db.models.functions import Cast, Coalesce
from django.db.models.lookups import Exact, GreaterThanOrEqual, IsNull, LessThan

from chat_engine.db import queries

METADATA, SESSION_METADATA = "metadata.", "session.metadata."
PATH = r"(session\.)?metadata\..{1,100}"
NUMBER = r"-?[0-9]+(?:\.[0-9]+)?"


def is_path(name: str) -> bool:
    return bool(re.fullmatch(PATH, name))


def stored_at(path: str, message: str, session: str) -> Func:
    """As JSON. `message` and `session` lead from a row to the fields of each."""
    owner = session if path.startswith(SESSION_METADATA) else message
    key = path.partition(METADATA)[2]
    first, *deeper = key.split(".")

    def top(name: str) -> Coalesce:
        return Coalesce(*(_at(F(f"{owner}{own}metadata"), name) for own in ("private_", "")))

    return Coalesce(top(key), reduce(_at, deeper, top(first))) if deeper else top(key)


def as_value(stored: Any) -> Func:
    return Func(stored, function="chat_facet_value", output_field=TextField())


def of_rows(path: str, *, session: str = "message__session") -> Func:
    """For rows that have a `message`."""
    return as_value(stored_at(path, "message__", f"{session}__"))


def of_tallies(path: str) -> Func:
    return Func(
        "metadata", Value(path), function="jsonb_object_field_text", output_field=TextField()
    )


def value_of(text: str) -> str | None:
    value: str | None = queries.value("SELECT chat_facet_value(%s)", [json.dumps(text)])
    return value


def is_padded(value: str | None) -> bool:
    """1.10 finds the number 1.1 but not the text "1.1", which only the rows tell apart."""
    return bool(re.fullmatch(r"-?(0|[1-9][0-9]*)\.[0-9]*0", value or ""))


def range_of(value: str | None) -> tuple[Decimal | None, Decimal | None] | None:
    """500..1000 is from 500 and below 1000. Either end may be left out."""
    if value == ".." or not (ends := re.fullmatch(rf"({NUMBER})?\.\.({NUMBER})?", value or "")):
        return None
    return Decimal(ends[1]) if ends[1] else None, Decimal(ends[2]) if ends[2] else None


def as_number(facet: Any) -> Func:
    return Func(facet, function="chat_facet_number", output_field=DecimalField())


def equals(facet: Func | F, value: str | None) -> Q:
    """A range finds its numbers, and also a text that reads the same."""
    same = Q(IsNull(facet, True) if value is None else Exact(facet, value))
    if not (ends := range_of(value)):
        return same
    bounds = zip((GreaterThanOrEqual, LessThan), ends, strict=True)
    return same | Q(*(bound(as_number(facet), end) for bound, end in bounds if end is not None))


def matches(stored: Func, value: str | None) -> Q:
    is_that_number = Q(Exact(stored, Cast(Value(value), JSONField()))) if is_padded(value) else Q()
    if re.fullmatch(r"(?!true$|false$)[A-Za-z][ -~]*", value or ""):
        # Such a word stands in the stored text as it is, which rules most rows out more quickly.
        text = Func(stored, template="(%(expressions)s #>> '{}')", output_field=TextField())
        place = Func(text, Value(value), function="strpos", output_field=IntegerField())
        return Q(GreaterThanOrEqual(place, 1)) & equals(as_value(stored), value)
    return equals(as_value(stored), value) | is_that_number


def _at(value: Any, key: str) -> Any:
    # Not a key transform, which would take a key of digits for an index into a list.
    return Func(value, Value(key), function="jsonb_object_field", output_field=JSONField())
