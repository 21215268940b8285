"""A revision is a time, written so that a later one sorts later."""

import re
import time

DIGITS = "234567abcdefghijklmnopqrstuvwxyz"
FORM = re.compile(r"[A-Za-z0-9]{13}")
MAX_DRIFT_SECONDS = 300
_ORIGIN = time.time() - time.monotonic()


def latest() -> str:
    """Any later one is from the future, and would outrank each true commit until then."""
    # Should our own clock step back, the whole network would seem to be in the future.
    now = max(time.time(), _ORIGIN + time.monotonic())
    number = int((now + MAX_DRIFT_SECONDS) * 1e6) << 10
    return "".join(DIGITS[number >> shift & 31] for shift in range(60, -1, -5))


def believed(rev: str) -> str:
    """Of a stored one. Release 1.1.0 stored those from the future too."""
    return rev if rev <= latest() else ""
