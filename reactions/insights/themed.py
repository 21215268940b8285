"""Where themes join the filter and the dashboard, if their extra is installed."""

from typing import Any

from django.db.models import Q
from django.http import HttpRequest

from chat_engine.parts import Point

HOW = "pip install 'chat-engine-reactions[themes]', and set CHAT_ENGINE_THEMES_MODEL=default"

votes_of = Point[[int], Q]("hooks")
"""For rows with a vote's `message_id` and `user_id`."""
on_dashboard = Point[[HttpRequest, Any], dict[str, Any]]("hooks")
"""Gets the dashboard's form, and adds to its context."""
