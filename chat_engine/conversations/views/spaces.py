from uuid import UUID

from django.http import HttpResponse

from chat_engine.api.base import ApiView, Call, operation
from chat_engine.api.callers import Access
from chat_engine.api.fields import rendered
from chat_engine.api.responses import answer, no_content, stored
from chat_engine.api.routing import require_reachable
from chat_engine.conversations import selectors
from chat_engine.conversations.serializers import (
    SpaceAnswer,
    SpaceBody,
    SpaceMemberAnswer,
    SpaceMemberBody,
)
from chat_engine.conversations.services import spaces


class SpaceView(ApiView):
    @operation(Access.ANY, {200: SpaceAnswer})
    def get(self, call: Call, space_id: UUID) -> HttpResponse:
        """Read a space, and one's own role in it"""
        space = selectors.get_space(space_id, viewer=call.viewer)
        role = selectors.role_in(space_id, call.viewer) if call.viewer else None
        return answer(rendered(SpaceAnswer, vars(space) | {"my_role": role}))

    @operation(Access.SERVICE, {200: SpaceAnswer, 201: SpaceAnswer, 409: None}, body=SpaceBody)
    def put(self, call: Call, space_id: UUID) -> HttpResponse:
        """Create or change a space

        What is left out stays as it is.
        """
        require_reachable("space_id", space_id)
        space, created = spaces.put_space(space_id, **call.body)
        return stored(rendered(SpaceAnswer, space), created=created)


class SpaceMemberView(ApiView):
    @operation(
        Access.SERVICE, {200: SpaceMemberAnswer, 201: SpaceMemberAnswer}, body=SpaceMemberBody
    )
    def put(self, call: Call, space_id: UUID, user_id: str) -> HttpResponse:
        """Add a member to a space, or change their role"""
        member, created = spaces.put_member(space_id, user_id, **call.body)
        return stored(rendered(SpaceMemberAnswer, member), created=created)

    @operation(Access.SERVICE, {204: None})
    def delete(self, call: Call, space_id: UUID, user_id: str) -> HttpResponse:
        """Remove a member from a space"""
        spaces.remove_member(space_id, user_id)
        return no_content()
