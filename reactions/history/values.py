"""One cell as other programs write it. What could be read two ways is refused."""

import json
import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from dateutil import parser

from chat_engine import ids
from chat_engine.encoding import mended
from reactions.history.options import Options, Unreadable

MAX_COMMENT, MAX_TAGS, MAX_TAG = 2000, 10, 64
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
WORDS = {
    "like": "like liked up upvote upvoted thumbsup thumbup positive good true t yes 1 +1 👍",
    "dislike": "dislike disliked down downvote downvoted thumbsdown thumbdown negative bad "
    "false f no -1 👎",
    "none": "none",
    "zero": "0",
}
VOTES = {word: vote for vote, words in WORDS.items() for word in words.split()}
# Also a thumb's skin tone.
NOISE = re.compile(r"[\s_:\ufe0f\U0001f3fb-\U0001f3ff]|(?<=\w)-|\.0*$")
# What a spreadsheet or pandas makes of a whole number.
MANGLED = re.compile(r"\d(\.\d+)?[Ee]\+\d+|\d+\.0")
# Two, so that a missing part of a date shows as a difference.
DEFAULTS = [datetime.fromisoformat(day) for day in ("2000-01-01", "2004-03-03")]
NUMBER = re.compile(r"\d+(\.\d+)?")


def any_id(value: Any, options: Options) -> str:
    try:
        text = ids.text_of(value)
    except ValueError as error:
        raise Unreadable(str(error)) from None
    if not options.ids_as_text and MANGLED.fullmatch(text):
        raise Unreadable(
            f"{text} may be a number that was reformatted. If it is the id, use --ids-as-text."
        )
    return text


def vote(value: Any, options: Options) -> str:
    """`zero` is settled once the whole file is known."""
    text = str(value)
    if found := VOTES.get(text) or VOTES.get(
        re.sub(NOISE, "", text.lower().replace("\u2212", "-"))
    ):
        return found
    raise Unreadable(f"{text[:40]!r} is not a vote. Use like or dislike, 1 or -1, true or false.")


def flag(value: Any, options: Options) -> bool:
    if (text := str(value).lower()) not in ("true", "false"):
        raise Unreadable("Must be true or false.")
    return text == "true"


def comment(value: Any, options: Options) -> str:
    if isinstance(value, dict | list) or len(text := str(value)) > MAX_COMMENT:
        raise Unreadable(f"Must be text of at most {MAX_COMMENT} characters.")
    return str(mended(text))


def tags(value: Any, options: Options) -> list[str]:
    if isinstance(value, str):
        listed = value.lstrip().startswith("[")
        value = from_json(value) if listed else [tag.strip() for tag in re.split("[,;]", value)]
    if not (
        isinstance(value, list) and all(isinstance(t, str) and len(t) <= MAX_TAG for t in value)
    ):
        raise Unreadable(f"Must be a list of texts of at most {MAX_TAG} characters.")
    if len(unique := list(dict.fromkeys(filter(None, mended(value))))) > MAX_TAGS:
        raise Unreadable(f"There are {len(unique)}; the limit is {MAX_TAGS}.")
    return unique


def from_json(value: Any) -> Any:
    try:
        return json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        raise Unreadable("It is not valid JSON.") from None


def moment(value: Any, options: Options) -> datetime:
    """Without an offset, it stays without a zone."""
    text = str(value).strip()
    if NUMBER.fullmatch(text) and len(text) != 8:
        # Seconds, milliseconds, microseconds and nanoseconds lie far apart in these years.
        for unit in (1, 1e3, 1e6, 1e9):
            if 3e8 <= float(text) / unit < 1e10:
                return EPOCH + timedelta(seconds=float(text) / unit)
        raise Unreadable(
            f"{text} is no Unix time. If it is a spreadsheet's day number, format it as a date."
        )
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    try:
        return _written(text, options.date_order)
    except (ValueError, OverflowError):
        raise Unreadable(
            f"{text[:40]!r} is not a whole date. Write it as 2026-01-31T09:30:00Z."
        ) from None


def _written(text: str, order: str | None) -> datetime:
    def offset(name: str | None, seconds: int | None) -> int | None:
        if name and seconds is None:
            raise Unreadable(f"{name} names several time zones. Remove it, and use --tz.")
        return seconds

    # dateutil would read GMT+2 as two hours behind.
    text = re.sub(r"(GMT|UTC)(?=[+-]\d)| \(.*\)$", "", text)
    orders = ["mdy"] if re.match(r"\d{4}", text) else [order] if order else ["dmy", "mdy"]
    readings = [
        {
            parser.parse(text, default=day, dayfirst=each == "dmy", tzinfos=offset)
            for day in DEFAULTS
        }
        for each in orders
    ]
    if len(readings[0]) > 1:
        raise ValueError
    if readings[0] != readings[-1] or not (order or re.search(r"\d{4}", text)):
        raise Unreadable(f"{text[:40]} could be read two ways. Use --date-order dmy or mdy.")
    return readings[0].pop()
