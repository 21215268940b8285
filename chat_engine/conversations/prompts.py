"""What an answer replies to: see sql/turns.sql."""

from collections.abc import Collection
from uuid import UUID

from django.db.models import Func, Q, QuerySet, UUIDField

from chat_engine.conversations.models import Message
from chat_engine.db import queries

QUESTION = Func("pk", function="chat_question_of", output_field=UUIDField())


def turns_before(message: Message, *, limit: int) -> list[Message]:
    """Oldest first."""
    keys = queries.value("SELECT chat_turns_before(%s, %s, false)", [message.pk, limit])
    found = Message.objects.in_bulk(list(filter(None, keys)))
    return [found[pk] for pk in reversed(keys) if pk in found]


def questions_of(answers: Collection[UUID]) -> dict[UUID, Message]:
    pairs = dict(Message.objects.filter(pk__in=answers).values_list("pk", QUESTION))
    found = Message.objects.in_bulk(list(filter(None, pairs.values())))
    return {answer: found[question] for answer, question in pairs.items() if question in found}


def steps_to(answers: Collection[UUID], *, limit: int) -> dict[UUID, list[Message]]:
    """The calls, results and reasoning between each answer and its question, oldest first."""
    sql = "SELECT id, chat_turns_before(id, %s, true) FROM unnest(%s::uuid[]) id"
    turns = dict(queries.rows(sql, [limit, list(answers)]))
    found = Message.objects.in_bulk({pk for keys in turns.values() for pk in keys if pk})
    steps = {pk: m for pk, m in found.items() if m.parts and m.speaker in ("assistant", "tool")}
    return {pk: [steps[key] for key in keys[::-1] if key in steps] for pk, keys in turns.items()}


def replies_to(author_id: str, among: QuerySet[Message]) -> list[UUID]:
    """Those whose question or parent this user wrote."""
    written = Message.objects.filter(author_id=author_id)
    near = among.filter(
        Q(session__in=written.values("session")) | Q(parent_message_id__in=written.values("pk"))
    )
    theirs = set(written.values_list("pk", flat=True))
    links = near.values_list("pk", "parent_message_id", QUESTION)
    return [pk for pk, *asked in links if theirs.intersection(asked)]
