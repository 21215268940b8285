"""The stand-alone settings, in a throwaway data folder that never touches real data."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith(("CHAT_ENGINE_", "CELERY_")) or name == "DATABASE_URL":
        del os.environ[name]

_folder = tempfile.mkdtemp(prefix="chat-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["CHAT_ENGINE_DATA_DIR"] = _folder
os.environ["CHAT_ENGINE_CORS_ORIGINS"] = "https://app.example"
os.environ["CHAT_ENGINE_ATPROTO_PLC_URL"] = "http://127.0.0.1:9"

from chat_engine.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
