from typing import Any

from rest_framework import serializers

from chat_engine.api import payloads
from chat_engine.api.fields import (
    Body,
    Flag,
    Id,
    Items,
    Metadata,
    OneOf,
    Text,
    Time,
    Whole,
    check_period,
)
from chat_engine.outbound.fields import HttpUrl
from webhooks.destinations import KINDS

EVENT_CHOICES = ["*", *payloads.NAMES]


class EndpointBody(Body):
    url = HttpUrl(required=False, help_text="Needed for a new endpoint.")
    events = Items(child=OneOf(EVENT_CHOICES), required=False, min_length=1, max_length=50)
    space_id = Id(required=False, allow_null=True)
    retry = Flag(required=False)
    batch_size = Whole(required=False, min_value=1, max_value=1000)
    enabled = Flag(required=False)
    kind = OneOf(KINDS, required=False)
    options = Metadata(required=False, help_text="By kind. They merge, and `null` resets one.")
    headers = serializers.DictField(
        child=Text(), required=False, allow_null=True, help_text="Secrets, sent with each request."
    )
    include = Items(child=OneOf(["message"]), required=False, max_length=1)


class FillBody(Body):
    since = Time(required=False, allow_null=True)
    until = Time(required=False, allow_null=True)

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return check_period(attrs)


class ReplayBody(FillBody):
    failed_only = Flag(required=False, help_text="Only events whose last attempt failed.")


class AttemptAnswer(serializers.Serializer):
    event_id = serializers.UUIDField(source="event.uuid")
    event = Text(source="event.name")
    number = serializers.IntegerField()
    ok = Flag()
    status_code = serializers.IntegerField(allow_null=True)
    error = Text(allow_null=True, help_text="With `ok`, why the event was skipped.")
    duration_ms = serializers.IntegerField()
    attempted_at = Time()


class LagAnswer(serializers.Serializer):
    events = serializers.IntegerField(help_text="Events that await an attempt.")
    retrying = serializers.IntegerField(help_text="Those of them that have failed before.")
    seconds = serializers.FloatField(help_text="The age of the oldest.")
    cause = Text(allow_null=True, help_text="What holds them up, where that is known.")


class EndpointAnswer(serializers.Serializer):
    name = Text()
    url = HttpUrl(help_text="With `***` for what may be a secret.")
    events = Items(child=Text())
    space_id = Id(allow_null=True)
    retry = Flag()
    batch_size = serializers.IntegerField()
    enabled = Flag()
    kind = Text()
    options = Metadata()
    headers = Items(child=Text(), help_text="Their names.")
    include = Items(child=Text())
    created_at = Time()
    lag = LagAnswer()
    delivered_total = serializers.IntegerField()
    failed_total = serializers.IntegerField()
    skipped_total = serializers.IntegerField(help_text="Votes whose message had no trace id.")
    lost_total = serializers.IntegerField(help_text="Events pruned before they were sent.")
    recent_attempts = AttemptAnswer(many=True)


class NewEndpointAnswer(EndpointAnswer):
    secret = Text(help_text="Shown only here.")


class SecretAnswer(serializers.Serializer):
    secret = Text()
    previous_secret_until = Time()


class TestAnswer(serializers.Serializer):
    id = serializers.UUIDField()


class ReplayAnswer(serializers.Serializer):
    queued = serializers.IntegerField()
