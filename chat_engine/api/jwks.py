"""An identity provider's public keys, cached."""

import logging
import math
import threading
import time
from http.client import HTTPException
from typing import Any

import jwt

from chat_engine.errors import AuthRequired, Unavailable

logger = logging.getLogger(__name__)

MAX_AGE = 300
MIN_AGE = 2
# Firewalls in front of some providers refuse urllib's own.
HEADERS = {"User-Agent": "chat-engine", "Accept": "application/json"}
# The algorithms that each type and curve of key may sign with.
ALGORITHMS = {
    ("RSA", None): ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512"),
    ("EC", "P-256"): ("ES256",),
    ("EC", "secp256k1"): ("ES256K",),
    ("EC", "P-384"): ("ES384",),
    ("EC", "P-521"): ("ES512", "ES521"),
    ("OKP", "Ed25519"): ("EdDSA",),
    ("OKP", "Ed448"): ("EdDSA",),
}


class KeySet:
    """Follows rotation, and outlives the provider's outage on the keys it saw last."""

    def __init__(self, url: str) -> None:
        self._client = jwt.PyJWKClient(url, cache_jwk_set=False, timeout=3, headers=HEADERS)
        self._keys: dict[str | None, dict[str, Any]] = {}
        self._asked_at = -math.inf
        self._lock = threading.Lock()

    def find(self, key_id: str | None, algorithm: str | None = None) -> jwt.PyJWK:
        key = self._described(key_id)
        allowed = [name for name in ALGORITHMS[_kind(key)] if key.get("alg", name) == name]
        if algorithm and algorithm not in allowed:
            raise AuthRequired(f"The token's algorithm is {algorithm}, which its key is not for.")
        return jwt.PyJWK(key, algorithm)

    def _described(self, key_id: str | None) -> dict[str, Any]:
        known = key_id in self._keys
        # MIN_AGE keeps made-up key ids from turning into a flood of requests to the provider.
        max_age = MAX_AGE if known else MIN_AGE
        if self._older_than(max_age) and self._lock.acquire(blocking=not known):
            try:
                if self._older_than(max_age):
                    self._refresh()
            finally:
                self._lock.release()
        if key := self._keys.get(key_id):
            return key
        if not self._keys:
            raise Unavailable("The identity provider's keys cannot be read.", retry_after=MIN_AGE)
        raise AuthRequired("The identity provider does not list the token's key.")

    def _older_than(self, seconds: float) -> bool:
        return time.monotonic() - self._asked_at > seconds

    def _refresh(self) -> None:
        try:
            listed = self._client.fetch_data()["keys"]
            keys = [k for k in listed if _kind(k) in ALGORITHMS and k.get("use", "sig") == "sig"]
            if not keys:
                raise ValueError("it lists no public key for signatures")
            # A provider with one key need not name it in its tokens.
            unnamed = {None: keys[0]} if len(keys) == 1 else {}
            self._keys = unnamed | {key.get("kid"): key for key in keys}
        except (
            jwt.PyJWTError,
            OSError,
            HTTPException,
            ValueError,
            LookupError,
            TypeError,
        ) as error:
            logger.warning("Cannot read CHAT_ENGINE_JWKS_URL: %s", error)
        self._asked_at = time.monotonic()


def _kind(key: dict[str, Any]) -> tuple[Any, Any]:
    return key["kty"], key.get("crv")
