"""User tokens: JWTs signed with the shared secret or by an identity provider."""

import time
from functools import cache
from typing import Any

import jwt
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed
from django.dispatch import receiver

from chat_engine import conf
from chat_engine.api.jwks import KeySet
from chat_engine.errors import AuthRequired, InvalidField
from chat_engine.ids import USER_ID_RULE, is_user_id, text_of

MAX_LENGTH = 8192
PROVIDER_ALGORITHMS = ("RS256", "ES256")

# Verifying a token costs as much as storing a reaction, and a client sends the same one often.
REMEMBER_SECONDS = 60
MAX_REMEMBERED = 10_000
_verified: dict[str, tuple[str, float]] = {}


def issue_token(user_id: str | int, *, seconds: int = 3600) -> str:
    """A token with which a browser acts as this user."""
    if not conf.JWT_SECRET.value:
        raise ImproperlyConfigured(f"Set {conf.JWT_SECRET.name} to issue tokens.")
    try:
        subject = text_of(user_id)
    except ValueError:
        raise InvalidField("user_id", USER_ID_RULE) from None
    claims = {"sub": subject, "exp": int(time.time()) + seconds}
    return jwt.encode(claims, conf.JWT_SECRET.value, algorithm="HS256")


def user_of(token: str) -> str:
    if len(token) > MAX_LENGTH:
        raise AuthRequired(f"The token is longer than {MAX_LENGTH} characters.")
    now = time.time()
    known = _verified.get(token)
    if known is None or known[1] <= now:
        user_id, expires_at = _verify(token)
        if len(_verified) >= MAX_REMEMBERED:
            _verified.clear()
        known = _verified[token] = user_id, min(expires_at, now + REMEMBER_SECONDS)
    return known[0]


@receiver(setting_changed)
def _forget_tokens(**kwargs: object) -> None:
    _verified.clear()


def _verify(token: str) -> tuple[str, int]:
    """Returns the user's id, and when the token expires."""
    try:
        claims = _verified_claims(token)
    except jwt.InvalidAudienceError:
        raise AuthRequired(f"The token's audience is not {conf.JWT_AUDIENCE.name}.") from None
    except (jwt.PyJWTError, TypeError, ValueError, OverflowError) as error:
        raise AuthRequired(f"The token is not valid: {error}.") from None
    user_id = claims.get("user_id")
    if user_id is None:
        user_id = claims.get("sub")
    if type(user_id) is int:
        user_id = str(user_id)
    if not (isinstance(user_id, str) and is_user_id(user_id)):
        raise AuthRequired(f"The token needs a `user_id` or `sub` claim. {USER_ID_RULE}")
    return user_id, int(claims["exp"])


def _verified_claims(token: str) -> dict[str, Any]:
    unverified = jwt.decode_complete(token, options={"verify_signature": False})
    algorithm = unverified["header"].get("alg")
    issuer, audience = conf.JWT_ISSUER.value or None, conf.JWT_AUDIENCE.value or None
    key: str | jwt.PyJWK
    if algorithm == "HS256" and conf.JWT_SECRET.value:
        # The secret is this server's alone, so such a token need not say whom it is for.
        key = conf.JWT_SECRET.value
        issuer = issuer if "iss" in unverified["payload"] else None
        check_audience = audience is not None and "aud" in unverified["payload"]
    elif algorithm in PROVIDER_ALGORITHMS and conf.JWKS_URL.value:
        key = _key_set(conf.JWKS_URL.value).find(unverified["header"].get("kid"))
        check_audience = True
    else:
        raise AuthRequired("The token's algorithm is not accepted here.")
    return jwt.decode(
        token,
        key,
        algorithms=[algorithm],
        issuer=issuer,
        audience=audience,
        options={
            "require": ["exp"],
            "verify_aud": check_audience,
            "verify_sub": False,
            # An issuer whose clock is a second ahead would have its fresh tokens refused.
            "verify_iat": False,
        },
    )


@cache
def _key_set(url: str) -> KeySet:
    return KeySet(url)
