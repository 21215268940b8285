"""Checked rows, kept on disk until the whole file is known to be good.

It keeps one vote per message and user, so neither a file's order nor a kill changes the result.
"""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache

from chat_engine.ids import Key
from reactions.history.options import Unreadable
from reactions.history.rows import Row

# Each of a batch's users takes one of PostgreSQL's locks, of which there are some thousands.
BATCH, BATCH_BYTES = 1000, 4 * 1024 * 1024
DEFAULT_SESSION = "imported"
KINDS = ("message", "session")
OF_MESSAGE = ("role", "content", "parts", "metadata", "private_metadata", "hidden")

TABLES = """
    PRAGMA journal_mode = OFF;
    PRAGMA cache_size = -8192;
    CREATE TABLE messages (
        key PRIMARY KEY, created_at, latest, edited_at, has_text, fields, session, line, other_line
    ) WITHOUT ROWID;
    CREATE TABLE owners (id PRIMARY KEY, session) WITHOUT ROWID;
    CREATE TABLE votes (
        message, user, kind, created_at, updated_at, fields, PRIMARY KEY (message, user)
    ) WITHOUT ROWID;
"""
ADD_MESSAGE = """
    INSERT INTO messages VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL) ON CONFLICT DO UPDATE SET
        created_at
            = coalesce(min(created_at, excluded.created_at), created_at, excluded.created_at),
        latest = coalesce(max(latest, excluded.latest), latest, excluded.latest),
        edited_at = coalesce(max(edited_at, excluded.edited_at), edited_at, excluded.edited_at),
        fields = iif(excluded.has_text > has_text, excluded.fields, fields),
        has_text = max(has_text, excluded.has_text),
        other_line = coalesce(other_line, iif(session <> excluded.session, excluded.line, NULL)),
        line = iif(session IS NULL, excluded.line, line),
        session = coalesce(session, excluded.session)
"""
IN_TWO_SESSIONS = """
    SELECT line, other_line, json_extract(fields, '$.message') FROM messages
    WHERE other_line IS NOT NULL ORDER BY other_line LIMIT 1
"""
ADD_VOTE = """
    INSERT INTO votes VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
        (kind, created_at, updated_at, fields)
            = (excluded.kind, excluded.created_at, excluded.updated_at, excluded.fields)
    WHERE coalesce(excluded.updated_at, '') >= coalesce(updated_at, '')
"""
# Each gives a batch as JSON for PostgreSQL: see sql/.
MESSAGES = """
    SELECT json_set(fields, '$.message_id', key, '$.created_at', created_at,
                    '$.latest', latest, '$.edited_at', edited_at)
    FROM messages ORDER BY key
"""
VOTES = """
    SELECT json_set(fields, '$.message_id', message, '$.user_id', user, '$.created_at', created_at,
                    '$.updated_at', updated_at, '$.reaction_type', iif(kind = 'zero', ?1, kind))
    FROM votes WHERE iif(kind = 'zero', ?1, kind) <> 'none' ORDER BY message, user
"""


@lru_cache(maxsize=1000)
def _key(given: str) -> tuple[str, str | None, str]:
    """Its key, the text to keep beside that, and the id as the record of removals has it."""
    key = Key(given)
    return key.hex, key.given, key.given or given.lower()


def _stamp(moment: datetime) -> str:
    """Of one length, so that it sorts as text."""
    return moment.isoformat(timespec="microseconds")


@dataclass
class Entries:
    """Rows in the form of the spool's tables."""

    messages: list[tuple[object, ...]] = field(default_factory=list)
    votes: list[tuple[object, ...]] = field(default_factory=list)

    def add(self, row: Row, line: int | str = 0) -> None:
        """A row without a `reaction_type` is only a message."""
        dates = [row[name] for name in ("created_at", "updated_at") if name in row]
        stamps = sorted(map(_stamp, dates))
        first, last = (stamps[0], stamps[-1]) if dates else (None, None)
        key, given, _ = _key(row["message_id"])
        fields = {"given_id": given} | {name: row[name] for name in OF_MESSAGE if name in row}
        ids = {"session_id": DEFAULT_SESSION, **row}
        for name in ("session_id", "space_id", "parent_message_id"):
            if name in ids:
                fields[name], fields[f"given_{name}"], _ = _key(ids[name])
        if "answer" in row:
            fields["answer"], _, fields["answer_id"] = _key(row["answer"])
        # Deleting the default session must bar no later file, so it is not named here.
        named = {kind: _key(row[f"{kind}_id"])[2] for kind in KINDS if f"{kind}_id" in row}
        is_edited = dates and row.get("before_edit")
        edited = _stamp(max(dates) + timedelta(microseconds=1)) if is_edited else None
        has_text = 2 * ("content" in row or "parts" in row) + ("parent_message_id" in row)
        held = json.dumps(fields | named)
        self.messages.append((key, first, last, edited, has_text, held, named.get("session"), line))
        if "reaction_type" in row:
            said = {name: row[name] for name in ("comment", "tags") if name in row}
            vote = (
                key,
                row["user_id"],
                row["reaction_type"],
                first,
                last,
                json.dumps(said | named),
            )
            self.votes.append(vote)


class Spool:
    def __init__(self) -> None:
        # Without a name, it is a temporary file that is gone when the process is.
        self._db = sqlite3.connect("")
        self._db.executescript(TABLES)

    def close(self) -> None:
        self._db.close()

    def add(self, entries: Entries) -> None:
        self._db.executemany(ADD_MESSAGE, entries.messages)
        self._db.executemany(ADD_VOTE, entries.votes)

    def require_one_session_each(self) -> None:
        for line, other, id in self._db.execute(IN_TWO_SESSIONS):
            raise Unreadable(
                f"Line {line} and line {other} have the message {id} in different sessions. "
                "If each session numbers its own messages, use --ids-per-session."
            )

    def claim(self, ids: list[str], session: str) -> set[str]:
        """Those of the ids that no other session has claimed before."""
        keys = {ascii(id): id for id in ids}
        claim = "INSERT OR IGNORE INTO owners VALUES (?, ?)"
        self._db.executemany(claim, [(key, ascii(session)) for key in keys])
        own = "SELECT 1 FROM owners WHERE id = ? AND session = ?"
        return {keys[k] for k in keys if self._db.execute(own, [k, ascii(session)]).fetchone()}

    def kinds(self) -> dict[str, int]:
        return dict(self._db.execute("SELECT kind, count(*) FROM votes GROUP BY kind"))

    def message_count(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM messages").fetchone()[0])

    def messages(self) -> Iterator[list[str]]:
        return _in_batches(self._db.execute(MESSAGES))

    def votes(self, zero: str) -> Iterator[list[str]]:
        return _in_batches(self._db.execute(VOTES, [zero]))


def _in_batches(rows: sqlite3.Cursor) -> Iterator[list[str]]:
    batch: list[str] = []
    size = 0
    for (text,) in rows:
        batch.append(text)
        size += len(text)
        if len(batch) == BATCH or size > BATCH_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
