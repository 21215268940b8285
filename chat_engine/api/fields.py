"""Serializer parts that refuse what DRF would quietly convert."""

import json
import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache, cached_property
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError as DjangoValidationError
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.fields import get_error_detail

from chat_engine import ids
from chat_engine.api import routing
from chat_engine.clock import rfc3339
from chat_engine.encoding import MAX_DEPTH, MAX_METADATA_BYTES, UNSTORABLE, is_deeper, mended
from chat_engine.errors import InvalidFields

MAX_METADATA_DEPTH = MAX_DEPTH
MAX_ERRORS = 20


class Body(serializers.Serializer):
    """A JSON object in which an unknown field is an error."""

    is_open = False
    """Whether it takes more fields than the OpenAPI file lists."""

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, Mapping):
            raise serializers.ValidationError({"": ["Must be a JSON object."]})
        if unknown := [name for name in data if name not in self.fields]:
            raise serializers.ValidationError({name[:100]: ["Unknown field."] for name in unknown})
        # DRF would try every field, and raise for each that is left out.
        found = {}
        faults: dict[str, Any] = {}
        for name, field, is_needed in self._taken:
            if is_needed or name in data:
                try:
                    found[name] = field.run_validation(field.get_value(data))
                except serializers.ValidationError as error:
                    faults[name] = error.detail
                except DjangoValidationError as error:
                    faults[name] = get_error_detail(error)
        if faults:
            raise serializers.ValidationError(faults)
        return found

    def run_validators(self, value: Any) -> None:
        """DRF would first go through the fields again, even with no validator to run."""
        if self.validators:
            super().run_validators(value)

    @cached_property
    def _taken(self) -> list[tuple[str, serializers.Field, bool]]:
        """Each field, and whether it has something to say when it is left out."""
        return [
            (str(f.field_name), f, f.required or f.default is not serializers.empty)
            for f in self._writable_fields
        ]


class MendedBody(Body):
    """One that carries a model's output. Its fields mend or refuse what cannot be stored."""


class CheckedLater(serializers.Field):
    """An item of a batch, in which a bad one must not fail its neighbours."""

    def run_validation(self, data: Any = None) -> Any:
        return data


class Form(Body):
    """The same, sent as multipart/form-data."""


@extend_schema_field({"type": "string", "format": "binary"})
class Upload(serializers.Field):
    def to_internal_value(self, data: Any) -> bytes:
        if not isinstance(data, bytes):
            raise serializers.ValidationError("Must be a file, with a file name.")
        return data


class Text(serializers.CharField):
    default_error_messages = {"invalid": "Must be a string."}

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(trim_whitespace=False, **kwargs)
        self._usual_validators = len(self.validators) - len(kwargs.get("validators", ()))

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return data

    def run_validators(self, value: Any) -> None:
        """DRF's own look at each character in Python. They have only to word a refusal."""
        fits = isinstance(value, str) and (self.min_length or 0) <= len(value) <= (
            self.max_length or len(value)
        )
        if not fits or UNSTORABLE.search(value) or len(self.validators) > self._usual_validators:
            super().run_validators(value)


class Prose(Text):
    def to_internal_value(self, data: Any) -> str:
        return str(mended(super().to_internal_value(data)))


class UserId(Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=ids.MAX_LENGTH, **kwargs)

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(str(data) if type(data) in (int, UUID) else data)


@extend_schema_field({"type": "string", "minLength": 1, "maxLength": ids.MAX_LENGTH})
class Id(serializers.Field):
    """Of a message, session or space. It stays a key until the answer is written."""

    def run_validation(self, data: Any = serializers.empty) -> Any:
        """A page asks for dozens, and only a missing one needs DRF."""
        is_plain = type(data) is str and not self.validators
        return self.to_internal_value(data) if is_plain else super().run_validation(data)

    def to_internal_value(self, data: Any) -> UUID:
        try:
            return ids.Key(data)
        except ValueError:
            raise serializers.ValidationError(ids.ID_RULE) from None

    def to_representation(self, value: UUID) -> UUID:
        return value


class NewId(Id):
    """One that is being registered, and must therefore work in every path."""

    def to_internal_value(self, data: Any) -> UUID:
        key = super().to_internal_value(data)
        if reason := routing.why_no_path_reaches(str(self.field_name), key):
            raise serializers.ValidationError(reason)
        return key


class Flag(serializers.BooleanField):
    default_error_messages = {"invalid": "Must be true or false."}

    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            self.fail("invalid")
        return data


class Whole(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        if isinstance(data, str | bool):
            self.fail("invalid")
        return super().to_internal_value(data)


class OneOf(serializers.ChoiceField):
    def to_internal_value(self, data: Any) -> Any:
        if not (isinstance(data, str) and data in self.choices):
            raise serializers.ValidationError(f"Must be one of: {', '.join(self.choices)}.")
        return data


class Items(serializers.ListField):
    """A list whose length is checked before its items are."""

    def to_internal_value(self, data: Any) -> list[Any]:
        if isinstance(data, list) and self.max_length is not None and len(data) > self.max_length:
            raise serializers.ValidationError(
                f"Has {len(data)} items; the limit is {self.max_length}."
            )
        return super().to_internal_value(data)


def _as_stored(number: str) -> float:
    """PostgreSQL writes 1e+23 out in digits, which must still compare equal to what was sent."""
    return int(Decimal(number)) if "e+" in number else float(number)


@extend_schema_field(OpenApiTypes.OBJECT)
class Metadata(serializers.Field):
    max_bytes = MAX_METADATA_BYTES

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        if not isinstance(data, dict):
            raise serializers.ValidationError("Must be a JSON object.")
        if is_deeper(data, MAX_METADATA_DEPTH):
            raise serializers.ValidationError(
                f"Is nested more than {MAX_METADATA_DEPTH} levels deep."
            )
        try:
            text = json.dumps(
                mended(data), ensure_ascii=False, separators=(",", ":"), allow_nan=False
            )
            size = len(text.encode())
        except (TypeError, ValueError) as error:
            raise serializers.ValidationError(f"Must be JSON: {error}.") from None
        if size > self.max_bytes:
            raise serializers.ValidationError(f"Takes {size} bytes; the limit is {self.max_bytes}.")
        return dict(json.loads(text, parse_float=_as_stored))

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field(OpenApiTypes.DATETIME)
class Time(serializers.Field):
    """Reads ISO 8601, where a time without an offset is UTC, and writes RFC 3339."""

    def to_internal_value(self, data: Any) -> datetime:
        try:
            moment = data if isinstance(data, datetime) else datetime.fromisoformat(_tidy(data))
            return self.settled(moment)
        except (TypeError, ValueError, OverflowError):
            raise serializers.ValidationError(
                "Must be a time such as 2026-01-31T09:30:00Z, or a date such as 2026-01-31."
            ) from None

    def settled(self, moment: datetime) -> datetime:
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)

    def to_representation(self, value: datetime) -> str:
        return rfc3339(value)


def _tidy(time: str) -> str:
    # The + of an offset arrives as a space when a client does not escape its query string.
    return re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", time).strip().upper()


def check_period(attrs: dict[str, Any]) -> dict[str, Any]:
    if attrs.get("since") and attrs.get("until") and attrs["since"] > attrs["until"]:
        raise serializers.ValidationError({"until": "Must not be before `since`."})
    return attrs


def validated(shape: type[serializers.Serializer], data: object) -> dict[str, Any]:
    try:
        result: dict[str, Any] = _instance(shape).run_validation(data)
    except serializers.ValidationError as error:
        raise InvalidFields(list(flattened(error.detail))[:MAX_ERRORS]) from None
    return result


def rendered(shape: type[serializers.Serializer], instance: object) -> dict[str, Any]:
    return _instance(shape).to_representation(instance)


@cache
def _instance(shape: type[serializers.Serializer]) -> serializers.Serializer:
    """Building a serializer copies all its fields. Used without `data=`, one serves everyone."""
    return shape()


def flattened(detail: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for key, inner in detail.items():
            step = "" if key == "non_field_errors" else str(key)
            step = f"[{key}]" if isinstance(key, int) else f".{step}" if path and step else step
            yield from flattened(inner, path + step)
    elif isinstance(detail, list):
        for inner in detail:
            yield from flattened(inner, path)
    else:
        yield path or "body", str(detail)
