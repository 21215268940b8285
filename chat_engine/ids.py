"""What may name a user, a message, a session or a space."""

import re

from chat_engine.encoding import UNSTORABLE

UUID_PATTERN = re.compile(r"[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")
USER_ID_RULE = "A user id is text of 1 to 255 characters."


def is_user_id(text: str) -> bool:
    return 0 < len(text) <= 255 and not UNSTORABLE.search(text)
