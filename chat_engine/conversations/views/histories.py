from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from chat_engine import budgets
from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import (
    CheckedLater,
    Flag,
    Id,
    Items,
    MendedBody,
    Metadata,
    NewId,
    OneOf,
    Text,
    Time,
    UserId,
    validated,
)
from chat_engine.api.problems import problem_document
from chat_engine.api.responses import answer
from chat_engine.conversations import said
from chat_engine.conversations.models import Message
from chat_engine.conversations.said_fields import SayingBody, Tools
from chat_engine.conversations.services.histories import History, record_all
from chat_engine.conversations.views.messages import MAX_BODY
from chat_engine.errors import Problem

MAX_TURNS, MAX_MESSAGES = 500, 10_000


class TurnMessage(SayingBody):
    message_id = NewId()
    role = OneOf([*Message.Role.values, *said.ROLES])
    metadata = Metadata(required=False)
    private_metadata = Metadata(required=False)
    author_id = UserId(required=False, allow_null=True)
    hidden = Flag(required=False)
    created_at = Time(required=False)


class Turn(MendedBody):
    session_id = NewId()
    user_id = UserId(required=False, help_text="Joins the session, and wrote its new user turns.")
    after = Id(required=False, help_text="The message before these, if they are not the first.")
    messages = Items(child=TurnMessage(), min_length=1, max_length=MAX_MESSAGES)
    space_id = Id(required=False)
    tools = Tools(required=False)


@extend_schema_field(Turn)
class _LaterTurn(CheckedLater):
    pass


class TurnsBody(MendedBody):
    turns = Items(child=_LaterTurn(), max_length=MAX_TURNS)


class TurnResult(serializers.Serializer):
    status = serializers.IntegerField()
    code = Text(required=False)
    detail = Text(required=False)


class TurnsAnswer(serializers.Serializer):
    results = TurnResult(many=True)


class TurnsView(ApiView):
    @operation(Access.SERVICE, {200: TurnsAnswer}, body=TurnsBody, max_bytes=MAX_BODY)
    def post(self, call: Call) -> HttpResponse:
        """Record the latest messages of up to 500 chats, whichever of them are stored already

        They are stored in order, and each has its own result.
        """
        checked = [_checked(item) for item in call.body["turns"]]
        with budgets.BULK.seat():
            outcomes = record_all([each for each in checked if isinstance(each, History)])
            problems = [each if isinstance(each, Problem) else next(outcomes) for each in checked]
        return answer(
            {"results": [problem_document(p) if p else {"status": 200} for p in problems]}
        )


def _checked(item: Any) -> History | Problem:
    try:
        return History.of(**validated(Turn, item))
    except Problem as problem:
        return problem
