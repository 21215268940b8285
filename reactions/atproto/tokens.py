"""Letting a user in by a service-auth JWT, which their own server has signed for this one."""

import time
from datetime import UTC, datetime
from typing import Any

import jwt
from django.conf import settings
from django.db.models.functions import Now
from django.http import HttpRequest
from django.http.request import split_domain_port

from chat_engine import conf
from chat_engine.db.writes import write
from chat_engine.errors import AuthRequired, Conflict
from reactions.atproto import identity
from reactions.atproto.models import Account, Binding, UsedToken
from reactions.atproto.records import digest
from reactions.atproto.refusals import Refused

METHOD = "net.atrarium.auth.getToken"
ALGORITHMS = {"secp256k1": "ES256K", "secp256r1": "ES256"}
# With a minute for a clock that is ahead.
MAX_SECONDS = 3660


def audience(request: HttpRequest) -> str:
    """A Host header counts only where it is checked, or another site could replay its tokens."""
    if not (conf.JWT_SECRET.value and Binding.objects.exists()):
        raise Conflict(
            f"This needs a space that is bound to a community, and {conf.JWT_SECRET.name}."
        )
    host, _ = split_domain_port(request.get_host())
    is_checked = "*" not in settings.ALLOWED_HOSTS or host in ("localhost", "127.0.0.1")
    if not (conf.ATPROTO_SERVICE_DID.value or is_checked):
        raise Conflict(f"Set {conf.ATPROTO_SERVICE_DID.name}, such as did:web:chat.example.com.")
    return conf.ATPROTO_SERVICE_DID.value or f"did:web:{host}"


def admit(token: str, expected_audience: str) -> str:
    """Returns the DID. All that can be checked here is, before anything is fetched."""
    try:
        claims = _claims(token, expected_audience)
        key = identity.public_key(identity.resolve(claims["iss"]).key)
        jwt.PyJWS().decode(token, key, algorithms=[ALGORITHMS[key.curve.name]])
    except Refused as refused:
        # Not the detail, which would tell a stranger about our network.
        raise AuthRequired(f"The token's issuer: {refused.reason.label}.") from None
    except (jwt.PyJWTError, OverflowError, TypeError, ValueError) as error:
        raise AuthRequired(f"The token is not valid: {error}.") from None
    if Account.objects.filter(pk=claims["iss"], active=False).exists():
        raise AuthRequired("The token's account is not active.")
    _use_up(claims)
    return str(claims["iss"])


def _claims(token: str, expected_audience: str) -> dict[str, Any]:
    checks: Any = {"verify_signature": False, "verify_exp": True}
    checks["require"] = ["iss", "aud", "exp", "lxm", "jti"]
    claims = jwt.decode(token, options=checks)
    named = claims["aud"] if isinstance(claims["aud"], list) else [claims["aud"]]
    # A fragment names one of the DID's services. If ours has one, it is that one alone.
    if not any(expected_audience in (each, str(each).partition("#")[0]) for each in named):
        raise AuthRequired(f"Audience: the token's `aud` is not {expected_audience}.")
    if claims["lxm"] != METHOD:
        raise AuthRequired(f"The token's `lxm` is not {METHOD}.")
    if int(claims["exp"]) > time.time() + MAX_SECONDS:
        raise AuthRequired("The token's `exp` is over an hour ahead.")
    return dict(claims)


@write
def _use_up(claims: dict[str, Any]) -> None:
    """By `jti`, since anyone can give a signature a second form."""
    UsedToken.objects.filter(expires_at__lt=Now()).delete()
    kept = {"expires_at": datetime.fromtimestamp(int(claims["exp"]) + MAX_SECONDS, UTC)}
    if not UsedToken.objects.get_or_create(kept, pk=digest(ascii([claims["iss"], claims["jti"]])))[
        1
    ]:
        raise AuthRequired("The token has been used already.")
