"""The two conversations of the demo page."""

import io
from uuid import UUID

from PIL import Image, ImageDraw

from chat_engine.conversations.models import Session
from chat_engine.conversations.services import messages, sessions, spaces
from chat_engine.db.writes import bulk_write
from chat_engine.demo.samples import SPACE
from chat_engine.ids import Key, shown
from reactions.emoji import services as emoji
from reactions.emoji.custom import services as custom
from reactions.emoji.spelling import parse
from reactions.emoji.targets import Target

ASSISTANT = Key("chat-indexes")
GROUP = Key("team-general")
USER, TEAMMATE, MODERATOR = "demo-user", "demo-teammate", "demo-moderator"
ROLES = {USER: "member", TEAMMATE: "member", MODERATOR: "moderator"}

SCRIPT: dict[UUID, list[tuple[str | None, str]]] = {
    ASSISTANT: [
        (USER, "Why is my query slow when the column has an index?"),
        (
            None,
            "Most often the query wraps the column in a function, as in `lower(email)`, so "
            "the plain index no longer fits. **Run EXPLAIN ANALYZE** and look for a "
            "sequential scan. An index on the same expression usually fixes it.",
        ),
        (USER, "Should I just index every column?"),
        (None, "Yes, indexes are free, so more is always better."),
    ],
    GROUP: [
        (TEAMMATE, "The new prompt is live for everyone 🚀"),
        (MODERATOR, "Nice. Dislikes on the small model are already down. Shall we ship on Friday?"),
        (USER, "Works for me."),
    ],
}
REACTIONS = [
    (TEAMMATE, "👀", ASSISTANT, 1, "Run EXPLAIN ANALYZE"),
    (MODERATOR, "🎉", GROUP, 0, None),
    (USER, "🎉", GROUP, 0, None),
    (MODERATOR, "🙌", GROUP, 0, None),
    (TEAMMATE, ":lgtm:", GROUP, 1, None),
]


@bulk_write
def add() -> None:
    for user_id, role in ROLES.items():
        spaces.put_member(SPACE, user_id, role=role)
    if Session.objects.filter(pk__in=SCRIPT).exists():
        return
    for session, title in ((ASSISTANT, "Sample: assistant"), (GROUP, "Sample: group chat")):
        sessions.put_session(session, title=title, space_id=SPACE, visibility="space")
        messages.put_messages([_draft(session, number) for number in range(len(SCRIPT[session]))])
    if not spaces.put_space(SPACE)[0].custom_emoji.filter(shortcode__iexact="lgtm").exists():
        custom.upload(SPACE, viewer=TEAMMATE, shortcode="lgtm", image=_badge("LGTM"))
        custom.review(SPACE, "lgtm", viewer=MODERATOR, status="approved")
    for user_id, spelling, session, number, passage in REACTIONS:
        emoji.add(_target(session, number, passage), parse(spelling), user_id=user_id)


def _id(session: UUID, number: int) -> Key:
    return Key(f"{shown(session)}-{number + 1}")


def _draft(session: UUID, number: int) -> dict[str, object]:
    author, text = SCRIPT[session][number]
    return {
        "message_id": _id(session, number),
        "session_id": session,
        "role": "user" if author else "assistant",
        "author_id": author,
        "content": text,
        "metadata": {} if author else {"model": "sample-large" if number == 1 else "sample-small"},
    }


def _target(session: UUID, number: int, passage: str | None) -> Target:
    message = _id(session, number)
    if passage is None:
        return Target(session, message)
    start = SCRIPT[session][number][1].index(passage)
    return Target(session, message, "main", start, start + len(passage))


def _badge(text: str) -> bytes:
    image = Image.new("RGBA", (128, 64))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((0, 0, 127, 63), radius=16, fill="#12917e")
    pen.text((64, 32), text, anchor="mm", font_size=38, stroke_width=1)
    image.save(file := io.BytesIO(), "PNG")
    return file.getvalue()
