"""Secrets that must be readable again, encrypted under Django's SECRET_KEY."""

import base64

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.utils.crypto import salted_hmac


def _cipher() -> MultiFernet:
    secrets = [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]
    keys = (salted_hmac("chat_engine.vault", b"", s, algorithm="sha256").digest() for s in secrets)
    return MultiFernet([Fernet(base64.urlsafe_b64encode(key)) for key in keys])


def encrypt(secret: bytes) -> str:
    return _cipher().encrypt(secret).decode()


def decrypt(sealed: str) -> bytes | None:
    """None if it was encrypted under a key that is gone."""
    try:
        return _cipher().decrypt(sealed)
    except InvalidToken:
        return None
