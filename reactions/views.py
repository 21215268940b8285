from typing import Any
from uuid import UUID

from django.http import HttpResponse

from chat_engine import budgets
from chat_engine.api import bodies
from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import validated
from chat_engine.api.paging import PageQuery, page_of, paginate
from chat_engine.api.problems import problem_document
from chat_engine.api.responses import answer
from chat_engine.conversations.selectors import get_message
from chat_engine.errors import MessageNotFound, Problem, TryLater
from reactions import bulk, selectors, services
from reactions.serializers import (
    BatchAnswer,
    BatchQuery,
    FeedbackAnswer,
    ReactionAnswer,
    ReactionBody,
    SummaryAnswer,
    VoteItem,
    VotesAnswer,
    VotesBody,
)


class ReactionView(ApiView):
    @operation(Access.USER, {200: ReactionAnswer, 429: None}, body=ReactionBody)
    def post(self, call: Call, message_id: UUID) -> HttpResponse:
        """Like, dislike or un-react a message

        Safe to repeat: only a change writes a row or an event.
        """
        services.react(message_id=message_id, user_id=call.user_id, **call.body)
        return answer(_receipt(message_id, call.body["reaction_type"]))


def _receipt(message_id: UUID, kind: str) -> dict[str, object]:
    return {"message_id": message_id, "reaction_type": kind, "applied": kind != "none"}


class SummaryView(ApiView):
    @operation(Access.ANY, {200: SummaryAnswer})
    def get(self, call: Call, message_id: UUID) -> HttpResponse:
        """Read a message's counts and one's own reaction"""
        if found := selectors.summaries([message_id], viewer=call.viewer, origin=call.origin):
            return answer(found[0])
        raise MessageNotFound


class BatchView(ApiView):
    @operation(Access.ANY, {200: BatchAnswer}, query=BatchQuery)
    def get(self, call: Call) -> HttpResponse:
        """Read the counts of up to 100 messages

        Messages that the caller may not see are left out.
        """
        found = selectors.summaries(
            call.query["message_id"],
            viewer=call.viewer,
            origin=call.origin,
            full="detail" in call.query,
        )
        return answer({"results": found})

    @operation(Access.SERVICE, {200: VotesAnswer}, body=VotesBody, max_bytes=10 * bodies.MB)
    def post(self, call: Call) -> HttpResponse:
        """Like, dislike or un-react up to 1,000 times, for any users

        They are stored in order, and each result is what that user's own call would give.
        """
        checked = [_checked(item) for item in call.body["reactions"]]
        with budgets.BULK.seat():
            outcomes = bulk.react_all([vote for vote in checked if isinstance(vote, dict)])
            results = [
                _result(vote, vote if isinstance(vote, Problem) else next(outcomes))
                for vote in checked
            ]
        return answer({"results": results})


def _checked(item: object) -> dict[str, Any] | Problem:
    try:
        bodies.check(item)
        return validated(VoteItem, item)
    except Problem as problem:
        return problem


def _result(vote: Any, outcome: object) -> dict[str, object]:
    if not isinstance(outcome, Problem):
        return {"status": 200, **_receipt(vote["message_id"], vote["reaction_type"])}
    later = {"retry_after": outcome.retry_after} if isinstance(outcome, TryLater) else {}
    return problem_document(outcome) | later


class FeedbackView(ApiView):
    @operation(Access.SERVICE, {200: page_of(FeedbackAnswer)}, query=PageQuery)
    def get(self, call: Call, message_id: UUID) -> HttpResponse:
        """List who reacted to a message, and why"""
        feedback = get_message(message_id, viewer=None).feedback.all()
        return answer(paginate(feedback, call.query, FeedbackAnswer, {"user_id": str}))
