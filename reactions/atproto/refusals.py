"""Why something from the network does not count."""

from django.db import models

from chat_engine.db import queries
from chat_engine.db.writes import single_write

COUNT = """
    INSERT INTO chat_atproto_refusals AS known (reason, total) VALUES (%s, 1)
    ON CONFLICT (reason) DO UPDATE SET total = known.total + 1
"""


class Reason(models.TextChoices):
    FRAME = "frame", "A frame that cannot be read"
    IDENTITY = "identity", "A DID that cannot be resolved"
    SIGNATURE = "signature", "A wrong signature"
    PROOF = "proof", "A wrong or incomplete proof"
    FUTURE = "future", "A commit that is dated in the future"
    UNREACHABLE = "unreachable", "A repository or image that cannot be fetched"
    RECORD = "record", "A record that does not fit its lexicon"
    ERASED = "erased", "From before its author's erasure"
    ACCESS = "access", "An unknown post, or one that its author may not see"
    EMOJI = "emoji", "An emoji that is not approved"
    RATE = "rate", "Over the rate limit"
    LIMIT = "limit", "Over another limit"
    MODERATOR = "moderator", "A decision by someone who is no moderator"
    IMAGE = "image", "A custom emoji that fails the checks"


class Refused(Exception):
    def __init__(self, reason: Reason, detail: str = "") -> None:
        super().__init__(f"{reason.label}. {detail}".strip())
        self.reason = reason


@single_write
def count(reason: Reason) -> None:
    queries.execute(COUNT, [reason.value])
