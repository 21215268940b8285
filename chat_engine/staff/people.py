"""Staff and their roles. Nobody grants more than they have, or touches one who has more."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

from django.contrib.auth import get_user_model
from django.db.models import Q

from chat_engine.audit import trail
from chat_engine.db.writes import write
from chat_engine.errors import Forbidden
from chat_engine.staff import roles
from chat_engine.staff.models import Invitation

MOST_LISTED = 500

User = Any
"""Of the project's own model. As an actor, None is the command line, which may do anything."""


def acting_as(user: User) -> AbstractContextManager[None]:
    return trail.acting(user.get_username())


def everyone() -> Any:
    """A host's model need not have the field `is_staff`."""
    model: Any = get_user_model()
    known = {field.name for field in model._meta.fields}
    staff = model._default_manager.filter(**{"is_staff": True} if "is_staff" in known else {})
    return staff.order_by(model.USERNAME_FIELD)


def is_staff(name: str) -> bool:
    found = everyone().filter(**{everyone().model.USERNAME_FIELD: name}).first()
    return bool(found and found.is_active and found.is_staff)


def who_may(permission: str) -> list[str]:
    if not hasattr(everyone().model, "groups"):
        return []
    label, _, codename = permission.partition(".")
    has_it = Q(is_superuser=True)
    for way in ("groups__permissions", "user_permissions"):
        has_it |= Q(**{f"{way}__codename": codename, f"{way}__content_type__app_label": label})
    found = everyone().filter(has_it).distinct()[:MOST_LISTED]
    return [user.get_username() for user in found if user.is_active]


def may_grant(actor: User, permissions: Iterable[str]) -> bool:
    return actor is None or bool(actor.has_perms(list(permissions)))


def may_manage(actor: User, other: User) -> bool:
    """Also of one who is switched off, and would get their permissions back."""
    if actor is None or actor.is_superuser:
        return True
    held = [
        *other.user_permissions.all(),
        *(p for g in other.groups.all() for p in g.permissions.all()),
    ]
    return not other.is_superuser and may_grant(actor, roles.names_of(held))


def require_rights(actor: User, role: str | None, other: User | None) -> None:
    if role and not may_grant(actor, roles.granted_by(role)):
        raise Forbidden(f"The role {role} has permissions that you lack.")
    if other and other == actor:
        raise Forbidden("Ask another owner to change your own role.")
    if other and not may_manage(actor, other):
        raise Forbidden(f"{other.get_username()} has permissions that you lack.")


@write
def set_role(user: User, role: str | None, *, by: User) -> None:
    """None takes them off the staff."""
    require_rights(by, role, user)
    give_role(user, role)
    Invitation.objects.filter(inviter=str(user.pk), account=None).delete()
    trail.record("staff.change" if role else "staff.remove", user.get_username(), role or "")


def give_role(user: User, role: str | None) -> None:
    user.groups.remove(*user.groups.filter(name__in=roles.GROUPS.values()))
    user.groups.add(*[roles.group_of(role)] if role else [])
    user.is_staff = bool(role)
    user.save(update_fields=["is_staff"])
