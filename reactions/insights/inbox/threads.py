"""A message among the turns around it, on its own branch of the conversation."""

from dataclasses import dataclass
from uuid import UUID

from chat_engine.conversations import prompts
from chat_engine.conversations.models import Message
from reactions.selectors import totals

TURNS_EACH_WAY = 20
MAX_BRANCHES = 20


@dataclass(frozen=True)
class Turn:
    message: Message
    likes: int
    dislikes: int
    branches: list[UUID]
    """The replies to its parent, itself among them, if there are several."""


def around(chosen: Message) -> list[Turn]:
    shown = [*prompts.turns_before(chosen, limit=TURNS_EACH_WAY), chosen]
    for _ in range(TURNS_EACH_WAY):
        if (following := _after(shown[-1])) is None or following in shown:
            break
        shown.append(following)
    counts = totals([message.pk for message in shown])
    return [Turn(m, *counts.get(m.pk, (0, 0)), branches=_branches(m)) for m in shown]


def _after(message: Message) -> Message | None:
    """Its first reply, or else the next message, if that follows it without naming it."""
    others = Message.objects.filter(session_id=message.session_id).order_by("created_at", "pk")
    if reply := others.filter(parent_message_id=message.pk).first():
        return reply
    later = others.filter(parent_message_id=None, created_at__gt=message.created_at).first()
    return later if later and prompts.turns_before(later, limit=1) == [message] else None


def _branches(message: Message) -> list[UUID]:
    if message.parent_message_id is None:
        return []
    replies = message.session.messages.filter(parent_message_id=message.parent_message_id)
    found = list(replies.order_by("created_at", "pk").values_list("pk", flat=True)[:MAX_BRANCHES])
    return found if len(found) > 1 else []
