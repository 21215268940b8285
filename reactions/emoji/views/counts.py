from datetime import datetime
from uuid import UUID

from django.http import HttpResponse

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.paging import PageQuery, cursor_key, cut_page, page_of
from chat_engine.api.responses import answer
from chat_engine.conversations.selectors import get_session, get_space
from chat_engine.cursors import encode_cursor
from reactions.emoji import selectors
from reactions.emoji.serializers import ActivityAnswer, GroupsAnswer, Highlight, SummaryQuery
from reactions.emoji.targets import Target, locate


class GroupsView(ApiView):
    @operation(Access.ANY, {200: GroupsAnswer}, query=SummaryQuery)
    def get(self, call: Call) -> HttpResponse:
        """Read a target's emoji with their counts

        By count, then by first use.
        """
        target = locate(Target.of(call.query), viewer=call.viewer).target
        groups = selectors.groups([target], viewer=call.viewer)[target.key]
        total = sum(group.count for group in groups)
        if after := cursor_key(call.query, int, datetime, str):
            groups = [
                g for g in groups if (-g.count, g.first_at, g.emoji) > (-after[0], *after[1:])
            ]
        page, cursor = cut_page(
            groups, call.query["limit"], lambda g: [g.count, g.first_at, g.emoji]
        )
        results = [group.describe(call.origin) for group in page]
        return answer({"total": total, "results": results, "next": cursor})


class HighlightsView(ApiView):
    @operation(Access.ANY, {200: page_of(Highlight)}, query=PageQuery)
    def get(self, call: Call, message_id: UUID) -> HttpResponse:
        """List the blocks and ranges of a message that carry reactions"""
        locate(Target(message_id=message_id), viewer=call.viewer)
        limit, after = call.query["limit"], cursor_key(call.query, str, int, int)
        targets, more = selectors.page_of_highlights([message_id], after=after, limit=limit)
        last = targets[-1] if more else None
        cursor = last and encode_cursor(last.block_id, last.start or 0, last.end or 0)
        found = selectors.groups(targets, viewer=call.viewer)
        results = [
            target.fields | {"emoji": [group.describe(call.origin) for group in found[target.key]]}
            for target in targets
        ]
        return answer({"results": results, "next": cursor})


class SessionActivityView(ApiView):
    @operation(Access.ANY, {200: ActivityAnswer})
    def get(self, call: Call, session_id: UUID) -> HttpResponse:
        """Count the emoji reactions anywhere in a session"""
        get_session(session_id, viewer=call.viewer)
        return answer(selectors.activity(viewer=call.viewer, session_id=session_id))


class SpaceActivityView(ApiView):
    @operation(Access.ANY, {200: ActivityAnswer})
    def get(self, call: Call, space_id: UUID) -> HttpResponse:
        """Count the emoji reactions anywhere in a space

        A user's figure leaves out what they cannot see.
        """
        get_space(space_id, viewer=call.viewer)
        return answer(selectors.activity(viewer=call.viewer, space_id=space_id))
