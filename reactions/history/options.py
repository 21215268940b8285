from collections.abc import Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from chat_engine import conf

REQUIRED = ("message_id", "user_id", "reaction_type")
COLUMNS = (
    *REQUIRED,
    *("session_id", "space_id", "comment", "tags", "created_at", "updated_at", "before_edit"),
    *("metadata", "private_metadata", "role", "parent_message_id", "content", "hidden"),
    *("question", "parts", "tool_calls", "tool_call_id", "reasoning_content"),
)


class Unreadable(Exception):
    """What is wrong with a row or a file, and how to settle it."""


@dataclass
class Options:
    """What a file cannot say for itself."""

    format: str | None = None
    names: dict[str, str] = field(default_factory=dict)
    """The file's name for each of our columns that it calls otherwise."""
    encoding: str | None = None
    tz: ZoneInfo = field(default_factory=lambda: conf.TIME_ZONE.value)
    date_order: str | None = None
    zero: str | None = None
    ids_as_text: bool = False
    fallbacks: dict[str, list[str]] = field(default_factory=dict)
    """More such names, for a row in which that one is empty."""
    where: Sequence[tuple[str, str]] = ()
    """A column or path, and a value. A row needs one of the values of each."""
    ids_per_session: bool = False

    def sources(self, ours: str) -> list[str]:
        return [self.names.get(ours, ours), *self.fallbacks.get(ours, ())]
