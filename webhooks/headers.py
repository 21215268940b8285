"""An endpoint's own headers. Their values are secrets, which no answer or error repeats."""

import json
import re
from urllib.parse import urlsplit

from chat_engine import vault
from chat_engine.errors import InvalidField
from chat_engine.outbound.masking import MASK

MAX_HEADERS, MAX_CHARACTERS = 20, 8000
NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")
# The signature, and what frames a request or its answer.
RESERVED = re.compile(
    "webhook-.*|proxy-.*|content-(length|type|encoding)|(transfer|accept)-encoding"
    "|host|connection|keep-alive|upgrade|expect|te|trailer"
)


def checked(given: dict[str, str]) -> dict[str, str]:
    if len(given) > MAX_HEADERS or sum(map(len, given.values())) > MAX_CHARACTERS:
        raise InvalidField(
            "headers", f"At most {MAX_HEADERS}, with {MAX_CHARACTERS} characters in all."
        )
    # A key that was pasted often ends in a line break.
    headers = {name: value.strip() for name, value in given.items()}
    for name, value in headers.items():
        if fault := _fault(name, value, [other.lower() for other in headers]):
            raise InvalidField("headers", fault)
    return headers


def _fault(name: str, value: str, names: list[str]) -> str | None:
    if not NAME.fullmatch(name):
        return "A name is 1 to 100 ASCII letters, digits, dashes, dots or underscores."
    if RESERVED.fullmatch(name.lower().replace("_", "-")):
        return f"{name} is set by the engine."
    if names.count(name.lower()) > 1:
        return f"{name} is there twice."
    if not (value and value.isascii() and value.isprintable()):
        return f"The value of {name} must be one line of ASCII."
    return None


def sealed(given: dict[str, str], stored: str) -> str:
    """What to store. The mask stands for the stored value of that name."""
    known = opened(stored) or {}
    for name, value in given.items():
        if value == MASK and name not in known:
            raise InvalidField("headers", f"{MASK} stands for a secret. Write {name} out.")
    headers = {name: known[name] if value == MASK else value for name, value in given.items()}
    return vault.encrypt(json.dumps(headers).encode()) if headers else ""


def opened(stored: str) -> dict[str, str] | None:
    """None if they were encrypted under a secret key that is gone."""
    text = vault.decrypt(stored) if stored else b"{}"
    return None if text is None else dict(json.loads(text))


def may_follow(old_url: str, new_url: str) -> bool:
    """Headers are sent only to the scheme, host and port for which they were given."""
    old, new = urlsplit(old_url), urlsplit(new_url)
    return (old.scheme, old.netloc.rpartition("@")[2].lower()) == (
        new.scheme,
        new.netloc.rpartition("@")[2].lower(),
    )
