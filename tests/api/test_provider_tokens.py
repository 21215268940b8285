"""Tokens shaped like those of each provider in docs/identity.md, with keys from a loopback JWKS."""

import json
import time

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec, ed448, ed25519, rsa
from django.contrib.auth.models import AnonymousUser

from tests.support.api import ok, refused

ISSUER = "https://id.example"
KEYS = {
    "RS256": rsa.generate_private_key(65537, 2048),
    "ES256": ec.generate_private_key(ec.SECP256R1()),
    "ES256K": ec.generate_private_key(ec.SECP256K1()),
    "ES384": ec.generate_private_key(ec.SECP384R1()),
    "ES512": ec.generate_private_key(ec.SECP521R1()),
    "EdDSA": ed25519.Ed25519PrivateKey.generate(),
}
# The algorithm, the audience to set, and the claims beside `iss`, `sub` and `exp`.
PROVIDERS = {
    "Auth0": (
        "RS256",
        "api",
        {"aud": ["api", f"{ISSUER}/userinfo"], "azp": "app", "scope": "openid"},
    ),
    "Better Auth": ("EdDSA", ISSUER, {"aud": ISSUER, "email": "a@example.com"}),
    "Clerk": (
        "RS256",
        "https://app.example",
        {"azp": "https://app.example", "sid": "sess_1", "v": 2},
    ),
    "Cognito": ("RS256", "app", {"client_id": "app", "token_use": "access", "username": "Alice"}),
    "Firebase": ("RS256", "project", {"aud": "project", "user_id": "alice", "firebase": {}}),
    "Keycloak": ("RS256", "account", {"aud": "account", "azp": "app", "typ": "Bearer"}),
    "Supabase": ("ES256", "authenticated", {"aud": "authenticated", "role": "authenticated"}),
}


@pytest.fixture
def like(api, message, receiver, settings):
    settings.CHAT_ENGINE_JWKS_URL = f"{receiver.url}/{message}"
    settings.CHAT_ENGINE_JWT_ISSUER = ISSUER

    def like(algorithm, claims=(), key=None, header=(), **listed):
        key = key or KEYS[algorithm]
        jwk = jwt.get_algorithm_by_name(algorithm).to_jwk(key.public_key(), True)
        keys = [{"kty": "oct", "k": "AA"}, jwk | {"kid": "1", **listed}]
        receiver.behave = lambda request: request.answer(
            403 if "urllib" in request.headers["User-Agent"] else 200,
            json.dumps({"keys": keys}).encode(),
        )
        claims = {"iss": ISSUER, "sub": "alice", "exp": time.time() + 60, **dict(claims)}
        token = jwt.encode(claims, key, algorithm, {"kid": "1", **dict(header)})
        return api.bearer(token).react(message, "like")

    return like


@pytest.mark.parametrize("provider", PROVIDERS)
def test_each_providers_token_is_accepted_for_its_audience_alone(like, settings, provider):
    algorithm, settings.CHAT_ENGINE_JWT_AUDIENCE, claims = PROVIDERS[provider]
    ok(like(algorithm, claims))
    settings.CHAT_ENGINE_JWT_AUDIENCE = "another"
    assert "CHAT_ENGINE_JWT_AUDIENCE" in refused(like(algorithm, claims), 401)


@pytest.mark.parametrize(
    ("algorithm", "key"),
    [
        *KEYS.items(),
        *((name, KEYS["RS256"]) for name in ("RS384", "RS512", "PS256", "PS384", "PS512")),
        ("EdDSA", ed448.Ed448PrivateKey.generate()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_asymmetric_algorithm_is_accepted(like, algorithm, key):
    ok(like(algorithm, key=key))


def test_a_key_signs_only_with_the_algorithm_that_it_names(like):
    assert "PS256" in refused(like("PS256", key=KEYS["RS256"], alg="RS256"), 401)


@pytest.mark.parametrize(
    ("claims", "header"),
    [
        ({"token_use": "id"}, {}),
        ({"typ": "Refresh"}, {}),
        ({"typ": "Offline"}, {}),
        ({"typ": "ID"}, {}),
        ({"type": "refresh"}, {}),
        ({}, {"typ": "logout+jwt"}),
    ],
)
def test_a_token_that_is_not_for_access_is_refused(like, claims, header):
    assert "not an access token" in refused(like("ES256", claims, header=header), 401)
    ok(like("ES256", {"type": "guest"}, header={"typ": "at+jwt"}))


def test_a_clerk_sign_in_that_is_not_finished_is_refused(like):
    assert "not finished" in refused(like("RS256", {"sts": "pending"}), 401)
    ok(like("RS256", {"sts": "active"}))


@pytest.mark.parametrize(
    ("audience", "parties", "accepted"),
    [
        ("", "", ["a", "b", "c", None]),
        ("a", "", ["a"]),
        ("", "a,b", ["a", "b"]),
        ("a", "a,b", ["a", "b"]),
        ("", "a,none", ["a", None]),
    ],
)
def test_which_origins_a_clerk_token_may_have(like, settings, audience, parties, accepted):
    settings.CHAT_ENGINE_JWT_AUDIENCE = audience
    settings.CHAT_ENGINE_JWT_AUTHORIZED_PARTIES = parties
    for azp in ("a", "b", "c", None):
        answer = like("ES256", {"azp": azp} if azp else {})
        assert answer.status_code == (200 if azp in accepted else 401), azp


def test_parties_leave_the_audience_and_our_own_tokens_as_they_were(like, alice, message, settings):
    settings.CHAT_ENGINE_JWT_AUDIENCE, settings.CHAT_ENGINE_JWT_AUTHORIZED_PARTIES = "api", "app"
    ok(like("ES256", {"aud": "api", "azp": "app"}))
    assert "AUDIENCE" in refused(like("ES256", {"aud": "billing", "azp": "app"}), 401)
    assert "AUDIENCE" in refused(like("ES256", {"client_id": "billing", "azp": "app"}), 401)
    assert "PARTIES" in refused(like("ES256", {"aud": "api", "azp": "other"}), 401)
    ok(alice.react(message, "like"))


def test_simplejwt_gets_in_with_an_access_token_only(api, message):
    def like(token_type):
        claims = {"token_type": token_type, "user_id": "alice", "jti": "1", "exp": time.time() + 60}
        return api.bearer(jwt.encode(claims, api.jwt_secret)).react(message, "like")

    ok(like("access"))
    assert "token_type" in refused(like("refresh"), 401)


def test_an_issuers_clock_may_be_a_minute_ahead(like):
    ok(like("ES256", {"nbf": time.time() + 50, "iat": time.time() + 50}))
    assert "nbf" in refused(like("ES256", {"nbf": time.time() + 600}), 401)


class Nobody:
    def authenticate(self, request):
        return None, "a token"


class Anonymous:
    def authenticate(self, request):
        return AnonymousUser(), None


@pytest.mark.parametrize("name", ["Nobody", "Anonymous"])
def test_a_hosts_authenticator_that_names_no_user_is_401(api, settings, name):
    settings.CHAT_ENGINE_AUTHENTICATION_CLASSES = [f"{__name__}.{name}"]
    refused(api.nobody.react(api.message(), "like"), 401)
