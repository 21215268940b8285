"""What the manual promises that each write does, on dicts. It imports nothing of the product."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from uuid import UUID, uuid5

NAMESPACE = UUID("c4a7e191-0d5a-4c1e-9b6f-1d5f0e6a7c11")
LONG_AGO = datetime(1970, 1, 1, tzinfo=UTC)
REGISTERED = ("session_id", "role", "content", "parent_message_id", "metadata", "private_metadata")
IMPORTED = (*REGISTERED, "hidden", "reasoning_content")


class Refused(Exception):
    """With the status. Nothing has changed."""


def now():
    return datetime.now(UTC)


def key_of(given):
    return given if len(given) == 36 and given.count("-") == 4 else str(uuid5(NAMESPACE, given))


def is_taken(given, rows):
    """By another id with the same key."""
    return any(other != given and key_of(other) == key_of(given) for other in rows)


def found(rows, given):
    if given not in rows:
        raise Refused(404)
    return rows[given]


@dataclass
class Session:
    space_id: str | None = None
    visibility: str = "private"
    members: set = field(default_factory=set)
    metadata: dict = field(default_factory=dict)
    private_metadata: dict = field(default_factory=dict)


@dataclass
class Message:
    session_id: str
    role: str = "assistant"
    content: str = ""
    reasoning_content: str = ""
    parent_message_id: str | None = None
    author_id: str | None = None
    metadata: dict = field(default_factory=dict)
    private_metadata: dict = field(default_factory=dict)
    hidden: bool = False
    created_at: datetime = field(default_factory=now)
    edited_at: datetime = LONG_AGO
    registered: list | None = None
    is_imported: bool = False
    author_is_rewritten: bool = False
    cleared: str = ""
    """The text that retention took."""

    @property
    def body(self):
        return deepcopy([getattr(self, name) for name in REGISTERED])

    @property
    def bodies(self):
        """Those that repeat it."""
        return self.registered, self.body, replace(self, content=self.cleared or self.content).body


@dataclass
class Vote:
    reaction_type: str
    updated_at: datetime
    comment: str | None = None
    tags: list = field(default_factory=list)
    commented_at: datetime | None = None


@dataclass
class Review:
    decided_at: datetime
    status: str = "open"
    note: str | None = None
    correction: str | None = None
    assignee: str | None = None
    corrected_at: datetime = LONG_AGO
    noted_at: datetime = LONG_AGO


@dataclass
class Deleted:
    message: Message
    at: datetime


class World:
    def __init__(self, spaces):
        self.spaces = {space: set() for space in spaces}
        self.sessions, self.messages, self.reviews = {}, {}, {}
        self.votes = {}
        """By message and user."""
        self.last_voted = {}
        """The same keys, also of votes that were taken back."""
        self.turns = []
        self.deleted, self.deleted_sessions, self.removed_users = {}, {}, {}
        self.left = {}
        """Who took over the seat of each session and user, or None after an erasure."""
        self.words = {}
        """Every comment that each user has written."""

    def sees_session(self, user, session_id):
        session = self.sessions.get(session_id)
        return session is not None and (
            session.visibility == "public"
            or user in session.members
            or (session.visibility == "space" and user in self.spaces.get(session.space_id, ()))
        )

    def sees(self, user, message_id):
        message = self.messages.get(message_id)
        return bool(message) and not message.hidden and self.sees_session(user, message.session_id)

    def put_session(self, session_id, members=None, **fields):
        if is_taken(session_id, self.sessions):
            raise Refused(409)
        if session_id not in self.sessions:
            self._forget_who_left(session_id, members or ())
        session = self.sessions.setdefault(session_id, Session())
        vars(session).update(deepcopy(fields))
        if members is not None:
            left = {user: heir for (at, user), heir in self.left.items() if at == session_id}
            gone = set(members) & left.keys()
            session.members = set(members) - gone | {left[user] for user in gone} & session.members

    def _forget_who_left(self, session_id, users):
        for user in users:
            self.left.pop((session_id, user), None)

    def put_turn(self, sessions, messages):
        """Says of each message whether it is new."""
        is_new = [self._is_new(**draft) for draft in messages]
        has_deleted = any(draft["message_id"] not in self.messages for draft in messages)
        call = deepcopy((sessions, [draft["message_id"] for draft in messages]))
        if not any(is_new) and (has_deleted or call in self.turns):
            return is_new
        if any(is_taken(draft["session_id"], self.sessions) for draft in sessions):
            raise Refused(409)
        named = {*self.sessions, *(draft["session_id"] for draft in sessions)}
        if any(draft["session_id"] not in named for draft in messages):
            raise Refused(404)
        for draft in sessions:
            if any(is_new):
                self._forget_who_left(draft["session_id"], draft.get("members", ()))
            self.put_session(**draft)
        for draft, new in zip(messages, is_new, strict=True):
            if new:
                fields = {name: value for name, value in draft.items() if name != "message_id"}
                message = self.messages[draft["message_id"]] = Message(**deepcopy(fields))
                message.registered = message.body
        self.turns += [call] * any(is_new)
        return is_new

    def _is_new(self, message_id, **fields):
        wanted = Message(**fields)
        if stored := self.messages.get(message_id):
            has_author = stored.author_is_rewritten or stored.author_id == wanted.author_id
            if not (has_author and wanted.body in stored.bodies):
                raise Refused(409)
            return False
        for gone in self.deleted.get(message_id, ()):
            if wanted.body in gone.message.bodies:
                return False
        if is_taken(message_id, self.messages):
            raise Refused(409)
        return True

    def record(self, session_id, user_id, messages, after=None):
        ids = [*filter(None, [after]), *(draft["message_id"] for draft in messages)]
        places = {self.messages[pk].session_id for pk in ids if pk in self.messages}
        absent = [pk for pk in ids if pk not in self.messages and pk not in self.deleted]
        if (
            places - {session_id}
            or after in absent
            or any(is_taken(pk, self.messages) for pk in ids)
        ):
            raise Refused(409)
        if absent:
            self.put_session(session_id)
            self.seat(session_id, user_id, True)
        for draft in messages:
            fields = {name: value for name, value in draft.items() if name != "message_id"}
            author = user_id if draft["role"] == "user" else None
            wanted = Message(
                session_id, parent_message_id=after, author_id=author, **deepcopy(fields)
            )
            wanted.registered, after = wanted.body, draft["message_id"]
            if after in absent:
                self.messages[after] = wanted
        if after in self.messages and self.messages[after].registered != wanted.body:
            self.edit(after, wanted.content)

    def edit(self, message_id, content=None, **merges):
        message = found(self.messages, message_id)
        if content not in (None, message.content, message.cleared):
            if message.cleared or not content.startswith(message.content):
                message.edited_at = now()
            message.content, message.cleared = content, ""
        for name, given in merges.items():
            merged = getattr(message, name) | given
            setattr(message, name, {k: v for k, v in merged.items() if given.get(k, 1) is not None})

    def hide(self, message_id, hidden):
        found(self.messages, message_id).hidden = hidden

    def seat(self, session_id, user, is_member):
        session = found(self.sessions, session_id)
        session.members = session.members | {user} if is_member else session.members - {user}
        self._forget_who_left(session_id, [user] * is_member)

    def join(self, space_id, user, is_member):
        members = self.spaces[space_id]
        self.spaces[space_id] = members | {user} if is_member else members - {user}

    def react(self, message_id, user, reaction_type, **reason):
        if not self.sees(user, message_id):
            raise Refused(404)
        old = self.votes.pop((message_id, user), None)
        if old or reaction_type != "none":
            self.last_voted[message_id, user] = now()
        if reaction_type != "none":
            vote = old if old and old.reaction_type == reaction_type else Vote(reaction_type, now())
            if reason.get("comment", vote.comment) != vote.comment:
                vote.commented_at = now()
            vars(vote).update(reason, comment=reason.get("comment", vote.comment) or None)
            self.votes[message_id, user] = vote
            self.words.setdefault(user, set()).update(filter(None, [vote.comment]))

    def review(self, message_id, **changes):
        found(self.messages, message_id)
        review = self.reviews.setdefault(message_id, Review(now()))
        if "status" in changes:
            review.decided_at = now()
        if changes.get("correction", review.correction) != review.correction:
            review.corrected_at = now()
        if changes.get("note", review.note) != review.note:
            review.noted_at = now()
        vars(review).update(changes)

    def clear(self, before):
        def take(owner, name, written, empty=None):
            if (text := getattr(owner, name)) and written < before:
                setattr(owner, name, empty)
                return text
            return None

        for message in self.messages.values():
            text = take(message, "content", max(message.created_at, message.edited_at), "")
            message.cleared = text or message.cleared
            message.reasoning_content *= not text
        for vote in self.votes.values():
            take(vote, "comment", vote.commented_at or vote.updated_at)
        for review in self.reviews.values():
            take(review, "note", review.noted_at)
            take(review, "correction", review.corrected_at)

    def merge(self, guest, account):
        for message_id in [message_id for message_id, user in self.votes if user == guest]:
            theirs = self.votes.pop((message_id, guest))
            own = self.votes.get((message_id, account), theirs)
            later, other = (theirs, own) if theirs.updated_at > own.updated_at else (own, theirs)
            if other.reaction_type == later.reaction_type and not (later.comment or later.tags):
                later.comment, later.tags = other.comment, other.tags
                later.commented_at = other.commented_at or other.updated_at
            self.votes[message_id, account] = later
            self.last_voted[message_id, guest] = self.last_voted[message_id, account] = now()
        self.words.setdefault(account, set()).update(self.words.pop(guest, ()))
        self.left = {seat: account if heir == guest else heir for seat, heir in self.left.items()}
        self._replace(guest, account)

    def erase(self, user, questions):
        """`questions` has each answer's question."""
        for message_id, review in self.reviews.items():
            message = self.messages[message_id]
            about = (message_id, message.parent_message_id, questions.get(message_id))
            authors = [self.messages[each].author_id for each in about if each in self.messages]
            if user in authors or (message_id, user) in self.last_voted:
                review.note = review.correction = None
        self._drop_votes(lambda message_id, voter: voter == user)
        self._replace(user, None)

    def _replace(self, user, heir):
        self.removed_users[user] = now()
        for session_id, session in self.sessions.items():
            if user in session.members:
                session.members = session.members - {user} | {heir} - {None}
                self.left[session_id, user] = heir
                self._forget_who_left(session_id, [heir])
        for space_id, members in self.spaces.items():
            if user in members:
                self.spaces[space_id] = members - {user} | {heir} - {None}
        for message in self.messages.values():
            if message.author_id == user:
                message.author_id, message.author_is_rewritten = heir, True

    def delete_message(self, message_id):
        gone = Deleted(found(self.messages, message_id), now())
        self.deleted.setdefault(message_id, []).append(gone)
        del self.messages[message_id]
        self.reviews.pop(message_id, None)
        self._drop_votes(lambda voted_on, user: voted_on == message_id)

    def delete_session(self, session_id):
        found(self.sessions, session_id)
        for message_id, message in list(self.messages.items()):
            if message.session_id == session_id:
                self.delete_message(message_id)
        del self.sessions[session_id]
        self.deleted_sessions[session_id] = now()

    def _drop_votes(self, goes):
        self.votes = {key: vote for key, vote in self.votes.items() if not goes(*key)}
        self.last_voted = {key: at for key, at in self.last_voted.items() if not goes(*key)}

    def load(self, rows):
        """Imports rows with our own names, and says how many votes that stored."""
        zero = "none" if any(row["reaction_type"] in (-1, "dislike") for row in rows) else "dislike"
        kinds = {1: "like", -1: "dislike", 0: zero}
        dated = sorted(rows, key=lambda row: row.get("updated_at", LONG_AGO))
        for message_id in sorted({row["message_id"] for row in rows}, key=key_of):
            self._load_message([row for row in rows if row["message_id"] == message_id])
        latest = {(row["message_id"], row["user_id"]): row for row in dated}
        stored = 0
        for key, row in latest.items():
            kind, at = kinds.get(row["reaction_type"], row["reaction_type"]), row.get("updated_at")
            known = self.votes[key].updated_at if key in self.votes else self.last_voted.get(key)
            ends = [known, self.removed_users.get(key[1]), *self._deletions_of(row)]
            is_newer = all(at and at > end for end in ends if end)
            if kind != "none" and is_newer and self._is_where_it_says(row):
                vote = Vote(kind, at or now(), row.get("comment"), row.get("tags", []))
                self.votes[key] = vote
                self.last_voted[key] = max(self.last_voted.get(key, LONG_AGO), vote.updated_at)
                self.words.setdefault(key[1], set()).update(filter(None, [vote.comment]))
                stored += 1
        return stored

    def _is_where_it_says(self, row):
        if message := self.messages.get(row["message_id"]):
            places = {message.session_id, row.get("session_id", "imported")}
            return not message.is_imported or len(places) == 1 or "imported" in places
        return False

    def _deletions_of(self, row):
        ends = [gone.at for gone in self.deleted.get(row["message_id"], ())]
        return [*ends, self.deleted_sessions.get(row.get("session_id"))]

    def _fill(self, message, row, session_id):
        if not (message.content or message.cleared):
            message.content = row.get("content", "")
            message.reasoning_content = row.get("reasoning_content", "")
        if not message.parent_message_id and message.session_id == session_id:
            message.parent_message_id = row.get("parent_message_id")

    def _load_message(self, rows):
        row, dates = rows[0], [row["updated_at"] for row in rows if "updated_at" in row]
        message_id, session_id = row["message_id"], row.get("session_id", "imported")
        if known := self.messages.get(message_id):
            if known.is_imported:
                self._fill(known, row, session_id)
            return
        if (
            any(end and end > max(dates, default=LONG_AGO) for end in self._deletions_of(row))
            or is_taken(message_id, self.messages)
            or is_taken(session_id, self.sessions)
        ):
            return
        self.sessions.setdefault(session_id, Session(row.get("space_id")))
        fields = {name: deepcopy(row[name]) for name in IMPORTED if name in row}
        message = self.messages[message_id] = Message(**fields | {"session_id": session_id})
        before_edit = [row["updated_at"] for row in rows if row.get("before_edit")]
        message.edited_at = max(before_edit, default=LONG_AGO)
        first = [row["created_at"] for row in rows if "created_at" in row]
        message.created_at = min(first + dates, default=now())
        message.registered, message.is_imported = message.body, True
