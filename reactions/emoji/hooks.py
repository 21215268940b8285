"""Where emoji join in with the engine: see chat_engine/parts.py."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from chat_engine.conversations.models import Session, Space
from chat_engine.conversations.services import edits, sessions, spaces
from chat_engine.errors import Conflict, InvalidField
from reactions.emoji import passages, spelling, summaries
from reactions.emoji.custom.selectors import usable_emoji
from reactions.emoji.models import EmojiReaction
from reactions.selectors import Addition, completing


@completing.add
def emoji_of_page(ids: Sequence[UUID], viewer: str | None, origin: str, full: bool) -> Addition:
    return summaries.addition(ids, viewer, origin, full)


@sessions.before_change.add
def before_session_change(session: Session, changes: dict[str, Any]) -> None:
    flips = changes.get("anonymous", session.anonymous) != session.anonymous
    if flips and EmojiReaction.objects.filter(session=session).exists():
        raise Conflict("`anonymous` cannot change once the session has emoji reactions.")


@spaces.before_change.add
def before_space_change(space: Space, changes: dict[str, Any]) -> None:
    if "quick_emoji" not in changes:
        return
    try:
        row = [usable_emoji(spelling.parse(given), space.pk) for given in changes["quick_emoji"]]
    except InvalidField as problem:
        raise InvalidField("quick_emoji", problem.errors[0][1]) from None
    except ValueError as error:
        raise InvalidField("quick_emoji", str(error)) from None
    changes["quick_emoji"] = list(dict.fromkeys(row))


@edits.content_changed.add
def follow_edit(edit: edits.Edit) -> None:
    passages.follow(edit)
