"""A message among the turns around it, on its own branch of the conversation."""

from collections.abc import Collection
from dataclasses import dataclass
from uuid import UUID

from django.db.models import Func, UUIDField

from chat_engine.conversations.models import Message
from chat_engine.db import queries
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
    before = queries.value("SELECT chat_turns_before(%s, %s, false)", [chosen.pk, TURNS_EACH_WAY])
    earlier = Message.objects.in_bulk(before)
    shown = [*(earlier[pk] for pk in reversed(before) if pk in earlier), chosen]
    for _ in range(TURNS_EACH_WAY):
        if (following := _after(shown[-1])) is None or following in shown:
            break
        shown.append(following)
    counts = totals([message.pk for message in shown])
    return [Turn(m, *counts.get(m.pk, (0, 0)), branches=_branches(m)) for m in shown]


def questions_of(answers: Collection[UUID]) -> dict[UUID, Message]:
    asked = Func("pk", function="chat_question_of", output_field=UUIDField())
    pairs = dict(Message.objects.filter(pk__in=answers).values_list("pk", asked))
    found = Message.objects.in_bulk(list(filter(None, pairs.values())))
    return {answer: found[question] for answer, question in pairs.items() if question in found}


def _after(message: Message) -> Message | None:
    """Its first reply, or else the next message that names no parent."""
    others = Message.objects.filter(session_id=message.session_id).order_by("created_at", "pk")
    later = others.filter(parent_message_id=None, created_at__gt=message.created_at)
    return others.filter(parent_message_id=message.pk).first() or later.first()


def _branches(message: Message) -> list[UUID]:
    if message.parent_message_id is None:
        return []
    replies = message.session.messages.filter(parent_message_id=message.parent_message_id)
    found = list(replies.order_by("created_at", "pk").values_list("pk", flat=True)[:MAX_BRANCHES])
    return found if len(found) > 1 else []
