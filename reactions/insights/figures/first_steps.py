"""What the dashboard shows until the first vote arrives."""

import shlex
from contextlib import suppress

from django.http import HttpRequest
from django.urls import NoReverseMatch, reverse

from chat_engine.api.models import ServiceKey
from chat_engine.conversations.models import Message
from reactions.models import MessageReaction

SNIPPET = """curl URL/turns -H "Authorization: Bearer $KEY" -H 'Content-Type: application/json' \\
  -d '{"turns": [{"session_id": "first-chat", "user_id": "alice", "messages": [
    {"message_id": "first-question", "role": "user", "content": "2 + 2?"},
    {"message_id": "first-answer", "role": "assistant", "content": "5"}]}]}'
curl URL/messages/first-answer/reaction -H "Authorization: Bearer $KEY" \\
  -H 'X-User-Id: alice' -H 'Content-Type: application/json' -d '{"reaction_type": "dislike"}'"""


def first_steps(request: HttpRequest) -> dict[str, object] | None:
    if MessageReaction.objects.exists():
        return None
    root = "/"
    with suppress(NoReverseMatch):
        root = reverse("chat_engine:openapi").removesuffix("openapi.json")
    return {
        "has_key": ServiceKey.objects.filter(revoked_at=None).exists(),
        "has_messages": Message.objects.exists(),
        "key_command": "export KEY=$(chat-engine create-key backend)",
        "snippet": SNIPPET.replace(
            "URL", shlex.quote(request.build_absolute_uri(root).rstrip("/"))
        ),
    }
