from collections.abc import Iterator

from chat_engine.conversations.models import Message, SessionMember, SpaceMember
from chat_engine.users import services as users


@users.locating.add
def locate(user_id: str) -> Iterator[users.Spot]:
    yield from Message.objects.filter(author_id=user_id).values_list("session_id", "pk")
    for member in SessionMember.objects.filter(user_id=user_id):
        yield member.session_id, None


@users.erasing.add
def erase(user_id: str) -> None:
    SessionMember.objects.filter(user_id=user_id).delete()
    SpaceMember.objects.filter(user_id=user_id).delete()
    Message.objects.filter(author_id=user_id).update(author_id=None, author_rewritten=True)
