"""Who is calling, and which kind of caller a route takes."""

from dataclasses import dataclass
from enum import Enum

from django.http import HttpRequest

from chat_engine import conf
from chat_engine.api import host, keys, tokens
from chat_engine.errors import AuthRequired, Forbidden, InvalidField
from chat_engine.ids import USER_ID_RULE, is_user_id


@dataclass(frozen=True)
class Caller:
    user_id: str | None
    """None for a service that acts for itself."""
    read_only: bool = False
    key_id: int | None = None


class Access(Enum):
    PUBLIC = "Needs no credentials."
    ANY = "For users and services."
    USER = "For users, and services that send `X-User-Id`."
    SERVICE = "For services."

    def admit(self, request: HttpRequest, *, writes: bool) -> Caller:
        if self is Access.PUBLIC:
            # No user has an empty id.
            return Caller("", read_only=True)
        caller = _identify(request)
        if writes and caller.read_only:
            raise Forbidden("This service key is read-only.")
        if self is Access.SERVICE and caller.user_id is not None:
            raise Forbidden("This route needs a service key, without X-User-Id.")
        if self is Access.USER and caller.user_id is None:
            raise InvalidField("X-User-Id", "A service must say for which user it acts here.")
        return caller


def _identify(request: HttpRequest) -> Caller:
    scheme, _, credential = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
    credential = credential.strip() if scheme.lower() == "bearer" else ""
    if credential.startswith(keys.PREFIX):
        return _service(credential, request.META.get("HTTP_X_USER_ID"))
    try:
        if not credential:
            raise AuthRequired("Send `Authorization: Bearer` with a user token or a service key.")
        return Caller(tokens.user_of(credential))
    except AuthRequired:
        if conf.AUTHENTICATION_CLASSES.value and (user_id := host.user_of(request)):
            return Caller(user_id)
        raise


def _service(secret: str, acting_for: str | None) -> Caller:
    if acting_for is None:
        key = keys.find(secret)
        return Caller(None, key.read_only, key.pk)
    key = keys.find_recent(secret)
    try:
        user_id = acting_for.encode("latin-1").decode()
    except UnicodeError:
        raise InvalidField("X-User-Id", "Send the id as UTF-8.") from None
    if not is_user_id(user_id):
        raise InvalidField("X-User-Id", USER_ID_RULE)
    return Caller(user_id, key.read_only, key.pk)
