"""Webhooks, verified and typed."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import date, datetime
from typing import Any, Literal

from standardwebhooks import Webhook, WebhookVerificationError


class BadWebhook(Exception):
    """It is not from the engine, or is over five minutes old."""


@dataclass(frozen=True)
class Event:
    """Also any kind that has no class of its own."""

    id: str
    """The same when it is sent again."""
    event: str
    timestamp: datetime
    payload: dict[str, Any]


@dataclass(frozen=True)
class MessageReaction(Event):
    session_id: str
    message_id: str
    user_id: str
    reaction_type: Literal["like", "dislike", "none"]
    previous_reaction_type: Literal["like", "dislike", "none"] | None


@dataclass(frozen=True)
class MessageFeedback(Event):
    session_id: str
    message_id: str
    user_id: str
    reaction_type: Literal["like", "dislike"]
    comment: str | None
    tags: list[str]


@dataclass(frozen=True)
class UserErased(Event):
    user_id: str


@dataclass(frozen=True)
class LikeRateChanged(Event):
    space_id: str | None
    direction: Literal["down", "up"]
    since: date
    cause: Literal["segment", "mix", "overall"]
    filter: dict[str, str]
    before: dict[str, Any]
    after: dict[str, Any]
    text: str


KINDS: dict[str, type[Event]] = {
    "message.reaction": MessageReaction,
    "message.feedback": MessageFeedback,
    "user.erased": UserErased,
    "like_rate.changed": LikeRateChanged,
}


def verify_webhook(body: bytes | str, headers: Mapping[str, str], secret: str) -> list[Event]:
    """The events of one request: several, if the endpoint has a `batch_size`."""
    given = {name.lower(): value for name, value in headers.items()}
    verifier = Webhook(secret)
    try:
        sent = verifier.verify(body, given)
    except (WebhookVerificationError, ValueError) as error:
        raise BadWebhook(str(error)) from None
    batch = sent.get("events", [{"id": given["webhook-id"], "payload": sent}])
    return [_typed(each["id"], each["payload"]) for each in batch]


def _typed(id: str, payload: dict[str, Any]) -> Event:
    kind = KINDS.get(payload["event"], Event)
    moment = datetime.fromisoformat(payload["timestamp"].replace("Z", "+00:00"))
    found: dict[str, Any] = payload | {"id": id, "payload": payload, "timestamp": moment}
    if kind is LikeRateChanged:
        found["since"] = date.fromisoformat(payload["since"])
    return kind(**{each.name: found[each.name] for each in fields(kind)})
