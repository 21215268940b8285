from datetime import datetime

from django.http import HttpResponse

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import rendered
from chat_engine.api.paging import page_of, paginate
from chat_engine.api.responses import answer, no_content, stored
from chat_engine.cursors import KeyPart
from reactions.emoji import selectors, services
from reactions.emoji.models import EmojiReaction
from reactions.emoji.serializers import (
    EmojiReactionAnswer,
    EmojiReactionBody,
    ListQuery,
    RemoveQuery,
    ToggleAnswer,
)
from reactions.emoji.targets import Target, locate

REFUSALS = {409: None, 429: None}


class EmojiReactionsView(ApiView):
    @operation(Access.ANY, {200: page_of(EmojiReactionAnswer)}, query=ListQuery)
    def get(self, call: Call) -> HttpResponse:
        """List who reacted to a target, and when"""
        place = locate(Target.of(call.query), viewer=call.viewer)
        rows = EmojiReaction.objects.filter(target=place.target.key)
        if "emoji" in call.query:
            used = selectors.groups([place.target], viewer=None)[place.target.key]
            rows = rows.filter(
                emoji__in=[g.emoji for g in used if call.query["emoji"].means(g.emoji)]
            )
        order: dict[str, KeyPart] = {"created_at": datetime, "id": str}
        return answer(paginate(rows, call.query, EmojiReactionAnswer, order))

    @operation(
        Access.USER,
        {200: EmojiReactionAnswer, 201: EmojiReactionAnswer, **REFUSALS},
        body=EmojiReactionBody,
    )
    def post(self, call: Call) -> HttpResponse:
        """Add an emoji to a session, message, block or range

        Adding it again is 200, with the same id.
        """
        reaction, created = services.add(
            Target.of(call.body), call.body["emoji"], user_id=call.user_id
        )
        return stored(rendered(EmojiReactionAnswer, reaction), created=created)

    @operation(Access.USER, {204: None}, query=RemoveQuery)
    def delete(self, call: Call) -> HttpResponse:
        """Remove one's own emoji from a target"""
        services.remove(Target.of(call.query), call.query["emoji"], user_id=call.user_id)
        return no_content()


class ToggleView(ApiView):
    @operation(Access.USER, {200: ToggleAnswer, **REFUSALS}, body=EmojiReactionBody)
    def post(self, call: Call) -> HttpResponse:
        """Add an emoji, or remove it if it is there"""
        done = services.change(
            "toggle", Target.of(call.body), call.body["emoji"], user_id=call.user_id
        )
        reacted = done.outcome == "added"
        return answer({"reacted": reacted, "emoji": done.reaction.emoji, "count": done.count})


class EmojiReactionView(ApiView):
    @operation(Access.ANY, {204: None})
    def delete(self, call: Call, id: str) -> HttpResponse:
        """Remove a reaction by its id

        One's own; moderators and services may remove anyone's.
        """
        services.remove_by_id(id, viewer=call.viewer)
        return no_content()
