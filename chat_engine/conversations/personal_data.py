from chat_engine.conversations.models import Message, SessionMember, SpaceMember
from chat_engine.users import services as users


@users.erasing.add
def erase(user_id: str) -> None:
    SessionMember.objects.filter(user_id=user_id).delete()
    SpaceMember.objects.filter(user_id=user_id).delete()
    Message.objects.filter(author_id=user_id).update(author_id=None)
