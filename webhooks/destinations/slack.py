"""Changes of the like rate, and dislikes with their reasons, gathered into one post a second.

A post cannot be taken back, so it names no user.
"""

import html
import json
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.utils.text import Truncator

from chat_engine.conversations import prompts
from chat_engine.conversations.models import Message
from chat_engine.db import connections, faults
from chat_engine.encoding import to_json
from chat_engine.ids import Key
from webhooks.delivery.destination import Destination, Final, Option, Result
from webhooks.delivery.order import Due
from webhooks.models import Delivery

SHOWN, SHOWN_CHARACTERS, EXCERPT = 20, 550, 200
LINK = r"https?://[^\s<>|]{1,500}", "an http:// or https:// URL"
SWITCH = "on|off", "on or off"
CHANGED = "like_rate.changed"
FINAL = (400, 403, 404, 410)
# Slack's own word, such as `channel_is_archived`. Any other body may echo a user's data.
CAUSE = re.compile(rb"[a-z_]{1,60}")


class Kind(Destination):
    label = "Slack"
    fixed = {
        "events": ["message.reaction", "message.feedback", CHANGED],
        "batch_size": 1000,
        "include": [],
    }
    gap = 1
    takes = {
        "inbox_url": Option("Inbox URL", "Where posts link to.", form=LINK),
        "excerpts": Option(
            "Excerpts", "`on` adds the start of each question and answer.", form=SWITCH
        ),
        "dislikes": Option("Dislikes", "`off` posts only changes of the like rate.", form=SWITCH),
    }

    def deliver(self, batch: list[Due]) -> Result:
        changes = [json.loads(event.payload) for event in batch if event.name == CHANGED]
        is_muted = self.options.get("dislikes") == "off"
        dislikes = [] if is_muted else _dislikes(connections.submit(_just_cast, batch).result())
        if not (dislikes or changes or any(event.is_test for event in batch)):
            return Result.NOTHING_TO_SEND
        blocks: list[dict[str, Any]] = [
            {"type": "section", "text": text}
            for change in changes[:5]
            for text in self._of_change(change)
        ]
        if dislikes or not changes:
            counted = f"{len(dislikes)} dislike{'' if len(dislikes) == 1 else 's'}"
            title = counted if dislikes else "A test. Dislikes will appear here."
            blocks.append({"type": "section", "text": self._linked(title, "Open the inbox")})
            blocks += self._of_dislikes(dislikes[:SHOWN])
        post = {"text": blocks[0]["text"]["text"], "blocks": blocks}
        post |= {"unfurl_links": False, "unfurl_media": False}
        answer = self.send("POST", self.endpoint.url, to_json(post).encode(), accept=FINAL)
        if answer.status in FINAL:
            said = CAUSE.fullmatch(answer.body.strip())
            cause = (
                f": {said[0].decode()}" if said else ". Check the address, which is also the key"
            )
            raise Final(f"Slack answered {answer.status}{cause}.")
        return Result.DELIVERED

    def _of_dislikes(self, votes: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        keys = [Key(vote["message_id"]) for vote in votes]
        is_quoting = self.options.get("excerpts") == "on"
        excerpts = connections.submit(_excerpts, keys).result() if is_quoting else {}
        for vote, key in zip(votes, keys, strict=True):
            fields = [_as_text(excerpt) for excerpt in excerpts.get(key, ())]
            if "inbox_url" in self.options:
                fields.append(self._linked("", "Open this answer", {"answer": str(key)}))
            yield {"type": "section", "text": _plain(vote)} | ({"fields": fields} if fields else {})

    def _of_change(self, change: dict[str, Any]) -> list[dict[str, object]]:
        kind = "dislike" if change["direction"] == "down" else "like"
        query = {"first": change["since"], "reaction_type": kind, **change["filter"]}
        query |= {"space_id": change["space_id"]} if change["space_id"] else {}
        return [
            _as_text(change["text"]),
            self._linked("The like rate changed", f"Read those {kind}s", query),
        ]

    def _linked(self, words: str, label: str, query: Any = ()) -> dict[str, object]:
        """Only our own words are markup."""
        if inbox := self.options.get("inbox_url"):
            address = f"{inbox.partition('?')[0]}?{urlencode(query)}" if query else inbox
            words += f"{' · ' * bool(words)}<{_escaped(address)}|{label}>"
        return {"type": "mrkdwn", "text": words}


@faults.as_problems()
def _just_cast(batch: list[Due]) -> list[Due]:
    """Without the old votes that a merge or a session's move tells of again."""
    deliveries = Delivery.objects.filter(pk__in=[event.id for event in batch])
    news = set(
        deliveries.filter(event__cause=None, event__scoped=False).values_list("pk", flat=True)
    )
    return [event for event in batch if event.id in news]


def _dislikes(batch: list[Due]) -> list[dict[str, Any]]:
    """Those that stand at the end of the batch, the ones with reasons first."""
    latest = {(event.message_id, event.user_id): json.loads(event.payload) for event in batch}
    votes = [vote for vote in latest.values() if vote.get("reaction_type") == "dislike"]
    # Clearing a reason is no news.
    news = [vote for vote in votes if "tags" not in vote or vote["comment"] or vote["tags"]]
    return sorted(news, key=lambda vote: "tags" not in vote)


def _plain(vote: dict[str, Any]) -> dict[str, object]:
    lines = [f"👎 {vote['message_id']}", ", ".join(vote.get("tags", [])), vote.get("comment")]
    text = "\n".join(filter(None, lines))
    cut = text[:SHOWN_CHARACTERS] + ("…" if len(text) > SHOWN_CHARACTERS else "")
    return _as_text(cut)


@faults.as_problems()
def _excerpts(keys: list[Key]) -> dict[UUID, list[str]]:
    """Of each answer and its question, where users may read them."""
    answers, questions = (
        Message.objects.filter(hidden=False).in_bulk(keys),
        prompts.questions_of(keys),
    )
    return {
        key: [
            f"{name}: {Truncator(message.text[: 2 * EXCERPT]).chars(EXCERPT)}"
            for name, message in (("Question", questions.get(key)), ("Answer", answer))
            if message and message.text and not message.hidden
        ]
        for key, answer in answers.items()
    }


def _as_text(text: str) -> dict[str, object]:
    return {"type": "plain_text", "text": _escaped(text), "emoji": False}


def _escaped(text: str) -> str:
    return html.escape(text, quote=False)
