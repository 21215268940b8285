from contextlib import suppress
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from rest_framework import serializers

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import Id, Items, OneOf, Text, Time
from chat_engine.api.paging import PageQuery, page_of
from chat_engine.api.responses import answer, no_content
from chat_engine.errors import AuthRequired, Forbidden, InvalidRequest
from chat_engine.ids import is_user_id
from chat_engine.users import services
from chat_engine.users.serializers import MergeAnswer, MergeBody


class UserReaction(serializers.Serializer):
    """Its other fields are those of a feedback row or an emoji reaction, by its `kind`."""

    kind = OneOf(["reaction", "emoji"])
    session_id = Id()
    message_id = Id(allow_null=True)
    created_at = Time()
    reaction_type = OneOf(["like", "dislike"], required=False)
    comment = Text(required=False, allow_null=True)
    tags = Items(child=Text(), required=False)
    emoji = Text(required=False)


class UserPathView(ApiView):
    """A user id may hold slashes, so `DELETE /users/a/reactions` may mean the user `a/reactions`.
    It does when there is such a user.
    """

    def dispatch(self, request: HttpRequest, *args: Any, **path: Any) -> HttpResponseBase:
        view, ending = (
            (UserView, "") if request.method == "DELETE" else (UserReactionsView, "/reactions")
        )
        start = request.path_info.find(f"/users/{path['user_id']}") + len("/users/")
        whole = request.path_info[start:].removesuffix(ending)
        if whole != path["user_id"] and _is_meant(request, whole, ending):
            return ApiView.dispatch(view(), request, user_id=whole)
        return super().dispatch(request, *args, **path)


def _is_meant(request: HttpRequest, user_id: str, ending: str) -> bool:
    if request.method in ("GET", "DELETE") and request.path_info.endswith(ending):
        with suppress(AuthRequired, Forbidden, InvalidRequest):
            Access.SERVICE.admit(request, writes=False)
            return is_user_id(user_id) and services.is_known(user_id)
    return False


class UserReactionsView(UserPathView):
    @operation(Access.SERVICE, {200: page_of(UserReaction)}, query=PageQuery)
    def get(self, call: Call, user_id: str) -> HttpResponse:
        """List everything that a user has reacted"""
        return answer(services.list_reactions(user_id, **call.query))


class UserView(UserPathView):
    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, user_id: str) -> HttpResponse:
        """Erase a user

        Their reactions, comments, memberships and events go, and their messages lose their
        author. One `user.erased` event remains.
        """
        services.erase_user(user_id)
        return no_content()


class MergesView(ApiView):
    @operation(Access.SERVICE, {200: MergeAnswer}, body=MergeBody)
    def post(self, call: Call) -> HttpResponse:
        """Join a guest to the account that they signed in to

        Reactions, reasons, memberships and authorship move. Where both voted, the later vote
        stands. Safe to repeat.
        """
        services.merge_users(**call.body)
        return answer(call.body)
