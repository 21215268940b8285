"""A host project's own DRF authentication, as a way to be a user here."""

from typing import Any

from django.http import HttpRequest
from rest_framework import exceptions
from rest_framework.parsers import BaseParser
from rest_framework.request import Request

from chat_engine import conf
from chat_engine.errors import AuthRequired, Forbidden
from chat_engine.ids import is_user_id


class _LeaveUnread(BaseParser):
    """The CSRF check looks into the body, which the route has yet to read within its limit."""

    media_type = "*/*"

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        return {}


def user_of(request: HttpRequest) -> str | None:
    wrapped = Request(request, parsers=[_LeaveUnread()])
    try:
        for authentication in conf.AUTHENTICATION_CLASSES.value:
            user, _ = authentication().authenticate(wrapped) or (None, None)
            pk = getattr(user, "pk", None)
            if getattr(user, "is_authenticated", True) and pk is not None and is_user_id(str(pk)):
                return str(pk)
    except exceptions.PermissionDenied as error:
        raise Forbidden(str(error.detail)) from None
    except exceptions.APIException as error:
        raise AuthRequired(str(error.detail)) from None
    return None
