"""Showing a URL without the secrets that it may carry."""

import re
from urllib.parse import urlsplit, urlunsplit

from chat_engine.errors import InvalidField

MASK = "***"
# A long step of a path that is not plain words, as in the addresses of Slack and Discord.
TOKEN = re.compile(r"(?=[^/]*[0-9A-Z])[^/]{16,}|[^/._-]{24,}")


def masked(url: str) -> str:
    scheme, place, path, query, fragment = urlsplit(url)
    login, at, host = place.rpartition("@")
    name, colon, password = login.partition(":")
    # A name without a password is a token.
    login = f"{name}{colon}{MASK}" if password else login and MASK
    pairs = (pair.partition("=") for pair in query.split("&") if pair)
    query = "&".join(f"{key}={MASK}" if value.strip("=") else MASK for key, _, value in pairs)
    path = "/".join(MASK if TOKEN.fullmatch(step) else step for step in path.split("/"))
    shown = urlunsplit((scheme, login + at + host, path, query, fragment and MASK))
    return shown if MASK in shown else url


def unmasked(given: str, stored: str | None) -> str:
    """The URL to store. The masked form of the stored one stands for it."""
    if stored and given in (stored, masked(stored)):
        return stored
    if MASK in given:
        raise InvalidField("url", f"{MASK} stands for a secret. Write it out to change the URL.")
    return given
