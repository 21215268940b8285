from typing import Any
from urllib.parse import urlsplit

import requests
from rest_framework import serializers

from chat_engine.api.fields import Text
from chat_engine.outbound.masking import masked


class HttpUrl(Text):
    """Only its form is checked here. Its address is checked on each connection.

    An answer shows it without its secrets.
    """

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=2000, **kwargs)

    def to_representation(self, value: str) -> str:
        return masked(value)

    def to_internal_value(self, data: Any) -> str:
        url = super().to_internal_value(data)
        try:
            requests.PreparedRequest().prepare_url(url, None)
            if urlsplit(url).scheme in ("http", "https") and url.isprintable() and " " not in url:
                return url
        except ValueError:
            pass
        raise serializers.ValidationError("Must be an http:// or https:// URL.")
