"""A session's members. A list that the host made before an erasure or a merge undoes neither."""

from collections.abc import Collection, Iterable
from uuid import UUID

from chat_engine.conversations.models import SessionMember
from chat_engine.removals import record


def replace(session_id: UUID, user_ids: Collection[str], *, anew: bool) -> None:
    """Unless the list is known to be new, a removed user in it stands only for their heir."""
    seats = {_seat(session_id, user_id): user_id for user_id in user_ids}
    left = record.recall("seat", seats)
    if anew:
        record.forget("seat", left)
        left = {}
    wanted = [user_id for seat, user_id in seats.items() if seat not in left]
    heirs = [removed.heir for removed in left.values() if removed.heir]
    SessionMember.objects.filter(session=session_id).exclude(user_id__in=wanted + heirs).delete()
    _add((session_id, user_id) for user_id in wanted)


def add(session_id: UUID, user_id: str) -> bool:
    record.forget("seat", [_seat(session_id, user_id)])
    return SessionMember.objects.get_or_create(session_id=session_id, user_id=user_id)[1]


def vacate(user_id: str, *, heir: str | None) -> None:
    seats = SessionMember.objects.filter(user_id=user_id)
    sessions = list(seats.values_list("session_id", flat=True))
    seats.delete()
    record.remember("seat", {_seat(each, user_id): {"heir": heir} for each in sessions})
    if heir:
        record.forget("seat", (_seat(each, heir) for each in sessions))
        _add((each, heir) for each in sessions)


def _seat(session_id: UUID, user_id: str) -> str:
    return f"{session_id} {user_id}"


def _add(seats: Iterable[tuple[UUID, str]]) -> None:
    rows = [SessionMember(session_id=session, user_id=user_id) for session, user_id in seats]
    SessionMember.objects.bulk_create(rows, ignore_conflicts=True)
