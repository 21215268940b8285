"""Makes a session or message equal to the values read, or closes it to users."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from chat_engine import ids
from chat_engine.api.fields import validated
from chat_engine.conversations.message_parts import KINDS
from chat_engine.conversations.models import Message, Session
from chat_engine.conversations.serializers import BulkMessage, BulkSession
from chat_engine.conversations.services import edits, messages, sessions
from chat_engine.db import faults, writes
from chat_engine.db.given_ids import named
from chat_engine.errors import Conflict, InvalidRequest, Problem

Values = dict[str, Any]

ACCESS = {"message_id", "session_id", "members", "visibility", "space_id", "anonymous", "hidden"}
# What None stands for, in the fields that cannot hold it.
EMPTY: Values = {"title": "", "content": "", "metadata": {}, "private_metadata": {}}
EMPTY |= {"visibility": "private", "anonymous": False, "hidden": False}


class Closed(InvalidRequest):
    """Access could not follow, so users are kept out."""


def session(given: Values) -> None:
    closed: Values = {"visibility": "private"} if given.keys() & {"visibility", "space_id"} else {}
    if "members" in given:
        members = given["members"]
        several = isinstance(members, Iterable) and not isinstance(members, str)
        given["members"] = [getattr(m, "pk", m) for m in (members if several else [members]) if m]
        closed["members"] = []
    _or_close(_put_session, given, Session, closed)


def message(given: Values, *, role_follows: bool) -> None:
    _or_close(partial(_put_message, role_follows=role_follows), given, Message, {"hidden": True})


def _or_close(put: Callable[[Values], object], given: Values, kind: Any, closed: Values) -> None:
    """Puts all values, or those of access alone, or `closed`. Any refusal is raised afterwards."""
    values = {k: EMPTY.get(k) if v is None else getattr(v, "pk", v) for k, v in given.items()}
    try:
        put({name: v for name, v in values.items() if name != "created_at" or v is not None})
    except Problem:
        try:
            put({name: v for name, v in values.items() if name in ACCESS})
        except Problem as refusal:
            if closed and find(kind, values[key := kind._meta.pk.name]):
                put({key: values[key], **closed})
                raise Closed(f"It is closed to users. {refusal.detail}") from refusal
        raise


def _put_session(values: Values) -> None:
    # The host's row is never a stale repeat, so it wins over what the engine remembers.
    sessions.put_session(**validated(BulkSession, values), anew=True)


@writes.write
def _put_message(values: Values, *, role_follows: bool) -> None:
    if not (row := find(Message, values["message_id"])):
        messages.put_messages([validated(BulkMessage, values)], anew=True)
        return
    draft = validated(BulkMessage, {"session_id": row.session_id, "role": row.role} | values)
    if draft["session_id"] != row.session_id:
        raise Conflict("A message cannot move to another session.")
    if values.keys() - ACCESS:
        metadata = draft.keys() & {"metadata", "private_metadata"}
        merges = {name: dict.fromkeys(getattr(row, name)) | draft[name] for name in metadata}
        # The row says all that the message holds.
        said = draft["said"]
        said = (
            replace(said, content=said.content or "", kinds=KINDS)
            if values.keys() & {"content", "parts"}
            else said
        )
        row = edits.edit_message(row.pk, said=said, **merges)
    # No edit reaches these. An author whom the engine has erased or merged does not come back.
    rest = {"parent_message_id": True, "role": role_follows, "author_id": not row.author_rewritten}
    if changes := {k: v for k, v in draft.items() if rest.get(k) and v != getattr(row, k)}:
        vars(row).update(changes)
        row.save(update_fields=[*changes, "parent_given_id"])
    if draft.get("hidden", row.hidden) != row.hidden:
        messages.set_hidden(row.pk, hidden=draft["hidden"])


@faults.as_problems()
def find(kind: Any, id: object) -> Any:
    with suppress(ValueError):
        return kind.objects.filter(named(ids.Key(id))).first()
