"""Runs after shop_day.py, once the worker has stopped: `flush` could deadlock with it."""

import io

from django.conf import settings
from django.core.management import call_command

from chat_engine.conversations.models import Message

for name in {"default", getattr(settings, "CHAT_ENGINE_DATABASE", "default")}:
    call_command("flush", interactive=False, database=name)
call_command("loaddata", "dump.json", verbosity=0)
call_command("mirror_rows", stdout=io.StringIO())
assert Message.objects.count() == 31
