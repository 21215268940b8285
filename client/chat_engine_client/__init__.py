"""The client of chat-engine-reactions."""

from chat_engine_client.client import Client
from chat_engine_client.events import (
    BadWebhook,
    Event,
    LikeRateChanged,
    MessageFeedback,
    MessageReaction,
    UserErased,
    verify_webhook,
)
from chat_engine_client.fake import FakeClient
from chat_engine_client.transport import EngineError

__all__ = [
    "BadWebhook",
    "Client",
    "EngineError",
    "Event",
    "FakeClient",
    "LikeRateChanged",
    "MessageFeedback",
    "MessageReaction",
    "UserErased",
    "verify_webhook",
]
