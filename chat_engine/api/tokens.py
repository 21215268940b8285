"""User tokens: JWTs signed with the shared secret or by an identity provider."""

import re
import time
from contextlib import suppress
from functools import cache
from typing import Any

import jwt
from django.core.exceptions import ImproperlyConfigured
from django.core.signals import setting_changed
from django.dispatch import receiver

from chat_engine import conf
from chat_engine.api.jwks import ALGORITHMS, KeySet
from chat_engine.errors import AuthRequired, InvalidField
from chat_engine.ids import USER_ID_RULE, is_user_id, text_of

MAX_LENGTH = 8192
PROVIDER_ALGORITHMS = tuple(name for names in ALGORITHMS.values() for name in names)
# For an issuer whose clock is ahead.
LEEWAY_SECONDS = 60
# What `token_type` and `token_use` may say. Hosts put much else into `typ` and `type`.
FOR_ACCESS = ("access", "access_token", "at", "bearer", "sliding")
NOT_FOR_ACCESS = re.compile(r"refresh|offline|logout|secevent|reset|verif|^id(.?token)?$", re.I)
# Clerk leaves `azp` out where the sign-in had no origin, as in a native app.
NO_PARTY = "none"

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
    except jwt.InvalidIssuerError:
        raise AuthRequired(f"The token's issuer is not {conf.JWT_ISSUER.name}.") from None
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
    header, claims = unverified["header"], unverified["payload"]
    algorithm, issuer = header.get("alg"), conf.JWT_ISSUER.value or None
    # The secret is this server's alone, so a token signed with it need not say whom it is for.
    is_ours = algorithm == "HS256" and bool(conf.JWT_SECRET.value)
    keys: list[str | jwt.PyJWK]
    if is_ours:
        keys = [conf.JWT_SECRET.value, *conf.JWT_SECRET_FALLBACKS.value]
        issuer = issuer if "iss" in claims else None
    elif algorithm in PROVIDER_ALGORITHMS and conf.JWKS_URL.value:
        keys = [_key_set(conf.JWKS_URL.value).find(header.get("kid"), algorithm)]
    else:
        raise AuthRequired(
            f"The token's algorithm is not accepted here. HS256 needs {conf.JWT_SECRET.name}, "
            f"and the asymmetric ones need {conf.JWKS_URL.name}."
        )
    unchecked = dict.fromkeys(["verify_aud", "verify_sub", "verify_iat", "verify_nbf"], False)
    options: Any = {"require": ["exp"], **unchecked}
    for key in keys:
        with suppress(jwt.InvalidSignatureError):
            jwt.decode(token, key, algorithms=[algorithm], issuer=issuer, options=options)
            break
    else:
        raise jwt.InvalidSignatureError("Signature verification failed")
    if float(claims.get("nbf", 0)) > time.time() + LEEWAY_SECONDS:
        raise AuthRequired("The token is not yet valid: its `nbf` is over a minute ahead.")
    _check_purpose(header, claims)
    if not is_ours or (conf.JWT_AUDIENCE.value and "aud" in claims):
        _check_audience(claims)
    if not is_ours or "azp" in claims:
        _check_party(claims)
    return dict(claims)


def _check_purpose(header: dict[str, Any], claims: dict[str, Any]) -> None:
    if claims.get("sts") == "pending":
        raise AuthRequired("The token's `sts` says that the sign-in is not finished.")
    for name in ("token_type", "token_use"):
        if str(claims.get(name, "access")).lower() not in FOR_ACCESS:
            raise AuthRequired(f"The token's `{name}` says that it is not an access token.")
    for name, value in (("typ", header.get("typ")), *((n, claims.get(n)) for n in ("typ", "type"))):
        if NOT_FOR_ACCESS.search(str(value)):
            raise AuthRequired(f"The token's `{name}` says that it is not an access token.")


def _check_audience(claims: dict[str, Any]) -> None:
    """Without `aud`, Cognito names the client in `client_id`, and Clerk and Keycloak in `azp`."""
    if conf.JWT_AUTHORIZED_PARTIES.value and not (claims.get("aud") or claims.get("client_id")):
        return  # Its `azp` is held to that list instead.
    wanted = conf.JWT_AUDIENCE.value
    named = claims.get("aud") or (wanted and (claims.get("client_id") or claims.get("azp")))
    audiences = named if isinstance(named, list) else [named]
    if (named or wanted) and not (wanted and wanted in audiences):
        raise AuthRequired(f"The token's audience is not {conf.JWT_AUDIENCE.name}.")


def _check_party(claims: dict[str, Any]) -> None:
    parties = conf.JWT_AUTHORIZED_PARTIES
    if parties.value and (claims.get("azp") or NO_PARTY) not in parties.value:
        raise AuthRequired(
            f"The token's `azp` is not in {parties.name}, where `{NO_PARTY}` admits one without."
        )


@cache
def _key_set(url: str) -> KeySet:
    return KeySet(url)
