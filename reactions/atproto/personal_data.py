from django.utils import timezone

from chat_engine.users import services as users
from reactions.atproto.models import Account, Erasure, Record
from reactions.atproto.records import digest


@users.erasing.add
def erase(user_id: str) -> None:
    """Their repository is theirs, and keeps its records. Those made from now on count again."""
    if not user_id.startswith("did:"):
        return
    now = timezone.now()
    ahead = Record.objects.filter(account=user_id, made_at__gt=now).values_list("cid", flat=True)
    erasure, _ = Erasure.objects.get_or_create(
        {"erased_at": now, "records": []}, pk=digest(user_id)
    )
    erasure.erased_at, erasure.records = now, [*erasure.records, *map(digest, ahead)]
    erasure.save()
    Account.objects.filter(pk=user_id).delete()
