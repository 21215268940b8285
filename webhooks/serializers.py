from typing import Any

from rest_framework import serializers

from chat_engine.api.fields import Body, Flag, Id, Items, OneOf, Text, Time, Whole, check_period
from chat_engine.events import payloads
from chat_engine.outbound.fields import HttpUrl

EVENT_CHOICES = ["*", *payloads.NAMES]


class EndpointBody(Body):
    url = HttpUrl(required=False, help_text="Needed for a new endpoint.")
    events = Items(child=OneOf(EVENT_CHOICES), required=False, min_length=1, max_length=50)
    space_id = Id(required=False, allow_null=True)
    retry = Flag(required=False)
    batch_size = Whole(required=False, min_value=1, max_value=1000)
    enabled = Flag(required=False)


class ReplayBody(Body):
    since = Time(required=False, allow_null=True)
    until = Time(required=False, allow_null=True)
    failed_only = Flag(required=False, help_text="Only events whose last attempt failed.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return check_period(attrs)


class AttemptAnswer(serializers.Serializer):
    event_id = serializers.UUIDField(source="event.uuid")
    event = Text(source="event.name")
    number = serializers.IntegerField()
    ok = Flag()
    status_code = serializers.IntegerField(allow_null=True)
    error = Text(allow_null=True)
    duration_ms = serializers.IntegerField()
    attempted_at = Time()


class LagAnswer(serializers.Serializer):
    events = serializers.IntegerField(help_text="Events that await an attempt.")
    retrying = serializers.IntegerField(help_text="Those of them that have failed before.")
    seconds = serializers.FloatField(help_text="The age of the oldest.")


class EndpointAnswer(serializers.Serializer):
    name = Text()
    url = HttpUrl(help_text="With `***` for what may be a secret.")
    events = Items(child=Text())
    space_id = Id(allow_null=True)
    retry = Flag()
    batch_size = serializers.IntegerField()
    enabled = Flag()
    created_at = Time()
    lag = LagAnswer()
    delivered_total = serializers.IntegerField()
    failed_total = serializers.IntegerField()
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
