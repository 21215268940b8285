"""Links that work once, so that no mail server is needed."""

import hashlib
import secrets
from datetime import timedelta
from typing import Any

from django.contrib.auth import get_user_model
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import Q, QuerySet
from django.db.models.functions import Now
from django.urls import reverse
from django.utils import timezone

from chat_engine.audit import trail
from chat_engine.db.writes import write
from chat_engine.errors import Conflict, InvalidField, NotFound
from chat_engine.staff import people
from chat_engine.staff.models import Invitation
from chat_engine.staff.people import User

LIFE = timedelta(days=7)
GONE = "This invitation was used, withdrawn or is over 7 days old. Ask for a new one."


@write
def invite(email: str, role: str, *, by: User, site: str = "admin") -> str:
    """Returns the link's path. It replaces any earlier link for this address."""
    email = email.strip().lower()
    try:
        validate_email(email if len(email) <= 150 else "")
    except ValidationError:
        raise InvalidField("email", "Must be an email address of at most 150 characters.") from None
    people.require_rights(by, role, account_of(email))
    token = secrets.token_urlsafe(32)
    Invitation.objects.filter(email=email, account=None).delete()
    Invitation.objects.create(
        email=email,
        role=role,
        digest=_digest(token),
        inviter=by and str(by.pk),
        expires_at=timezone.now() + LIFE,
    )
    trail.record("staff.invite", email, role)
    return reverse(f"{site}:chat_staff_join", args=[token])


@write
def withdraw(invitation: Invitation, *, by: User) -> None:
    people.require_rights(by, invitation.role, None)
    invitation.delete()
    trail.record("staff.withdraw", invitation.email, invitation.role)


def pending() -> QuerySet[Invitation]:
    return Invitation.objects.filter(account=None, expires_at__gt=Now()).order_by("-pk")


def by_token(token: str) -> Invitation | None:
    return pending().filter(digest=_digest(token)).first()


def account_of(email: str) -> User | None:
    """Where several have the address, it is the one named after it, or the oldest."""
    model: Any = get_user_model()
    for name in dict.fromkeys([model.USERNAME_FIELD, model.get_email_field_name()]):
        if (
            found := model._default_manager.filter(Q((f"{name}__iexact", email)))
            .order_by("pk")
            .first()
        ):
            return found
    return None


@write
def accept(invitation: Invitation, *, password: str | None = None, as_user: User = None) -> User:
    """Whoever invites sees the link, so it never sets the password of an account that exists.

    With neither a password nor a user, the caller has verified the address.
    """
    if not pending().select_for_update().filter(pk=invitation.pk).exists():
        raise NotFound(GONE)
    model: Any = get_user_model()
    if (user := account_of(invitation.email)) is None:
        names = dict.fromkeys(
            [model.USERNAME_FIELD, model.get_email_field_name()], invitation.email
        )
        (user := model(**names)).set_password(password)
        user.save()
    elif password is not None or as_user not in (None, user):
        raise Conflict("This address has an account. Sign in to it, and open the link again.")
    # They may have lost their rights since, or this account may have gained more.
    if invitation.inviter:
        inviter = people.everyone().filter(pk=invitation.inviter).first()
        if not (inviter and inviter.has_perm("chat_staff.manage_people")):
            raise NotFound(GONE)
        people.require_rights(inviter, invitation.role, user)
    people.give_role(user, invitation.role)
    Invitation.objects.filter(pk=invitation.pk).update(account=str(user.pk))
    with people.acting_as(user):
        trail.record("staff.join", user.get_username(), invitation.role)
    return user


def admit(email: str) -> User | None:
    """The staff account of an address that an identity provider has verified, if it was invited."""
    if invitation := pending().filter(email=email.lower()).first():
        accept(invitation)
    accepted = Invitation.objects.filter(email=email.lower()).exclude(account=None)
    user = people.everyone().filter(pk__in=list(accepted.values_list("account", flat=True))).first()
    return user if user and user.is_active else None


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
