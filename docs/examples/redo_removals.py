"""Repeats, on a restored database, the erasures, merges and deletions made since its backup.

    SINCE=2026-01-31T09:30:00Z REMOVALS=removals.jsonl chat-engine shell -v0 < redo_removals.py

It is safe to run again until the database is served.
"""

import json
import os
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

from chat_engine.errors import MessageNotFound, SessionNotFound
from reactions import api

# A removal that was under way as the backup began is not in it.
since = datetime.fromisoformat(os.environ["SINCE"]) - timedelta(minutes=10)
lines = Path(os.environ["REMOVALS"]).read_bytes().splitlines()
removals = [json.loads(line) for line in lines if line.strip()]


def time_of(removal):
    return datetime.fromisoformat(removal["timestamp"])


# In order, since erasing an account also erases what was merged into it before.
due = sorted((removal for removal in removals if time_of(removal) >= since), key=time_of)
for removal in due:
    # What was both made and deleted after the backup is not there.
    with suppress(MessageNotFound, SessionNotFound):
        match removal:
            case {"event": "user.erased", "user_id": user}:
                api.erase_user(user)
            case {"event": "message.deleted", "message_id": message}:
                api.delete_message(message)
            case {"event": "session.deleted", "session_id": session}:
                api.delete_session(session)
            case {"from_user_id": guest, "into_user_id": account}:
                api.merge_users(guest, account)
            case _:
                raise SystemExit(f"The line of {removal['timestamp']} is not a removal.")
print(f"Repeated {len(due)} of {len(removals)} removals. The others are older than the backup.")
