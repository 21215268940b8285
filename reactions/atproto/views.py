from uuid import UUID

from django.http import HttpResponse
from rest_framework import serializers

from chat_engine import budgets
from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import Body, Flag, Id, Text, UserId, rendered
from chat_engine.api.responses import answer, no_content, stored
from chat_engine.api.tokens import MAX_LENGTH, issue_token
from chat_engine.errors import AuthRequired
from reactions.atproto import bindings, selectors, tokens

TOKEN_SECONDS = 3600


class BindingBody(Body):
    community_id = Text(max_length=255)
    register_posts = Flag(required=False, help_text="On an unknown post's first reaction.")


class BindingAnswer(serializers.Serializer):
    space_id = Id()
    community_id = Text()
    register_posts = Flag()
    session_id = Text(help_text="The session that such posts are registered in.")


class ExchangeBody(Body):
    token = Text(required=False, max_length=MAX_LENGTH)


class AudienceAnswer(serializers.Serializer):
    aud = Text()
    lxm = Text()


class UserTokenAnswer(serializers.Serializer):
    token = Text()
    user_id = UserId()
    expires_in = serializers.IntegerField(help_text="In seconds.")


class OwnRecordsQuery(serializers.Serializer):
    message_id = Id()


class OwnRecord(serializers.Serializer):
    uri = Text()
    emoji = Text()
    refusal = Text(allow_null=True, help_text="Why it does not count.")


class OwnRecordsAnswer(serializers.Serializer):
    community_id = Text(allow_null=True, help_text="Null unless the post takes records.")
    records = OwnRecord(many=True)


class BindingView(ApiView):
    @operation(Access.SERVICE, {200: BindingAnswer})
    def get(self, call: Call, space_id: UUID) -> HttpResponse:
        """Read to which community a space is bound"""
        return answer(rendered(BindingAnswer, bindings.get_binding(space_id)))

    @operation(
        Access.SERVICE, {200: BindingAnswer, 201: BindingAnswer, 409: None}, body=BindingBody
    )
    def put(self, call: Call, space_id: UUID) -> HttpResponse:
        """Make a space the index of an AT Protocol community"""
        binding, created = bindings.bind(space_id, **call.body)
        return stored(rendered(BindingAnswer, binding), created=created)

    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, space_id: UUID) -> HttpResponse:
        """Stop indexing a community

        Its reactions stay, as ordinary ones.
        """
        bindings.unbind(space_id)
        return no_content()


class TokenView(ApiView):
    @operation(Access.PUBLIC, {200: AudienceAnswer, 409: None})
    def get(self, call: Call) -> HttpResponse:
        """Read what to ask `com.atproto.server.getServiceAuth` for"""
        return answer({"aud": tokens.audience(call.request), "lxm": tokens.METHOD})

    @operation(Access.PUBLIC, {200: UserTokenAnswer, 401: None, 409: None}, body=ExchangeBody)
    def post(self, call: Call) -> HttpResponse:
        """Exchange a service-auth JWT for a user token

        Send it as `Authorization: Bearer`, or in the body. It works once.
        """
        audience = tokens.audience(call.request)
        token = (
            call.body.get("token")
            or call.request.headers.get("Authorization", "").partition(" ")[2]
        )
        if not 0 < len(token) <= MAX_LENGTH:
            raise AuthRequired("Send `Authorization: Bearer` with a service-auth JWT.")
        with budgets.BULK.seat():
            did = tokens.admit(token.strip(), audience)
        issued = issue_token(did, seconds=TOKEN_SECONDS)
        return answer({"token": issued, "user_id": did, "expires_in": TOKEN_SECONDS})


class OwnRecordsView(ApiView):
    @operation(Access.USER, {200: OwnRecordsAnswer}, query=OwnRecordsQuery)
    def get(self, call: Call) -> HttpResponse:
        """List one's own records on a post, as the index knows them"""
        return answer(selectors.own_records(call.query["message_id"], did=call.user_id))
