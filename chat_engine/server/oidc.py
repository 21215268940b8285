"""Staff sign in through an OpenID Connect provider. Authlib does the protocol."""

import logging
from functools import cache
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from joserfc.errors import JoseError
from requests import RequestException

from chat_engine.errors import Problem
from chat_engine.server import environment
from chat_engine.staff import invitations

logger = logging.getLogger(__name__)

FAULTS = (AuthlibBaseError, JoseError, RequestException, KeyError, ValueError, RuntimeError)
NEXT = "chat_engine.next"


@cache
def _provider() -> Any:
    issuer, client_id, secret = environment.oidc()
    return OAuth().register(
        "staff",
        client_id=client_id,
        client_secret=secret,
        server_metadata_url=f"{issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email",
            "code_challenge_method": "S256",
            "default_timeout": 10,
        },
    )


@never_cache
def start(request: HttpRequest) -> HttpResponse:
    request.session[NEXT] = request.GET.get("next", "")
    try:
        back = request.build_absolute_uri(reverse("oidc-callback"))
        response: HttpResponse = _provider().authorize_redirect(request, back)
    except FAULTS as fault:
        return _failed(request, fault)
    return response


@never_cache
def callback(request: HttpRequest) -> HttpResponse:
    try:
        claims = _claims(request)
        email = claims.get("email")
        if not (isinstance(email, str) and claims.get("email_verified") in (True, "true")):
            return _refused(request, "Your provider has not verified your email address.")
        if not (user := invitations.admit(email)):
            return _refused(request, f"The address {email} has not been invited.")
    except Problem as problem:
        return _refused(request, problem.detail)
    except FAULTS as fault:
        return _failed(request, fault)
    wanted = request.session.pop(NEXT, "")
    auth.login(request, user, settings.AUTHENTICATION_BACKENDS[0])
    return redirect(
        wanted
        if wanted[:1] == "/" and url_has_allowed_host_and_scheme(wanted, None)
        else "admin:index"
    )


def _claims(request: HttpRequest) -> dict[str, Any]:
    issuer = environment.oidc()[0].rstrip("/")
    expected = {"iss": {"essential": True, "values": [issuer, f"{issuer}/"]}}
    token = _provider().authorize_access_token(request, claims_options=expected)
    claims = dict(token["userinfo"])
    # Many providers keep the address out of the ID token.
    if "email_verified" not in claims:
        more = dict(_provider().userinfo(token=token))
        return more if more["sub"] == claims["sub"] else {}
    return claims


def _failed(request: HttpRequest, fault: Exception) -> HttpResponse:
    cause = f"{type(fault).__name__} {str(getattr(fault, 'error', ''))[:100]}".strip()
    logger.warning("A sign-in through CHAT_ENGINE_OIDC_ISSUER failed: %s", cause)
    return _refused(request, "Single sign-on failed. Try again; the server's log has the cause.")


def _refused(request: HttpRequest, reason: str) -> HttpResponse:
    messages.error(request, reason)
    return redirect("admin:login")


urlpatterns = [
    path("admin/oidc/", start, name="oidc-start"),
    path("admin/oidc/callback/", callback, name="oidc-callback"),
]
