import re
from typing import Any
from urllib.parse import quote, urlsplit

import requests
from rest_framework import serializers

from chat_engine.api.fields import Text
from chat_engine.outbound.masking import masked

MAX_LENGTH = 2000
WITH_PASSWORD = re.compile(r"(https?://[^:/?#\[]*:)(.+)(@[^@]+)")


class HttpUrl(Text):
    """Only its form is checked here. Its address is checked on each connection.

    An answer shows it without its secrets.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=MAX_LENGTH, **kwargs)

    def to_representation(self, value: str) -> str:
        return masked(value)

    def to_internal_value(self, data: Any) -> str:
        url = super().to_internal_value(data)
        if not _is_url(url) and (found := WITH_PASSWORD.fullmatch(url)):
            # Such as / # ? [ or a space, which only an encoded password may hold.
            url = found[1] + quote(found[2], safe="") + found[3]
        if len(url) > MAX_LENGTH or not _is_url(url):
            raise serializers.ValidationError(
                f"Must be an http:// or https:// URL of at most {MAX_LENGTH} characters."
            )
        return url


def _is_url(url: str) -> bool:
    try:
        requests.PreparedRequest().prepare_url(url, None)
        scheme, _ = urlsplit(url).scheme, urlsplit(url).port
    except ValueError:
        return False
    return scheme in ("http", "https") and url.isprintable() and " " not in url
