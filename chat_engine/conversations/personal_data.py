from collections.abc import Iterator

from chat_engine.conversations.models import Message, SessionMember, SpaceMember
from chat_engine.conversations.services import seats
from chat_engine.users import services as users


@users.locating.add
def locate(user_id: str) -> Iterator[users.Spot]:
    yield from Message.objects.filter(author_id=user_id).values_list("session_id", "pk")
    for member in SessionMember.objects.filter(user_id=user_id):
        yield member.session_id, None
    if SpaceMember.objects.filter(user_id=user_id).exists():
        yield None, None


@users.erasing.add
def erase(user_id: str) -> None:
    seats.vacate(user_id, heir=None)
    SpaceMember.objects.filter(user_id=user_id).delete()
    Message.objects.filter(author_id=user_id).update(author_id=None, author_rewritten=True)


@users.merging.add
def merge(guest: str, account: str) -> None:
    seats.vacate(guest, heir=account)
    ranks = SpaceMember.Role.values
    for theirs in SpaceMember.objects.filter(user_id=guest).order_by("space_id"):
        kept, _ = SpaceMember.objects.get_or_create(space_id=theirs.space_id, user_id=account)
        higher = min(kept.role, theirs.role, key=ranks.index)
        SpaceMember.objects.filter(pk=kept.pk).update(role=higher)
        theirs.delete()
    Message.objects.filter(author_id=guest).update(author_id=account, author_rewritten=True)
