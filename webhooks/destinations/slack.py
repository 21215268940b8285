"""Dislikes and their reasons, gathered into one post a second. A post cannot be taken back, so it
names no user.
"""

import html
import json
from typing import Any

from chat_engine.encoding import to_json
from webhooks.delivery.destination import Destination, Option, Result
from webhooks.delivery.order import Due

SHOWN, SHOWN_CHARACTERS = 20, 550
LINK = r"https?://[^\s<>|]{1,500}", "an http:// or https:// URL"
ADVICE = dict.fromkeys([403, 404, 410], "Check the address, which is also the key.")


class Kind(Destination):
    label = "Slack"
    fixed = {"events": ["message.reaction", "message.feedback"], "batch_size": 1000, "include": []}
    gap = 1
    takes = {"inbox_url": Option("Inbox URL", "Where posts link to.", form=LINK)}

    def deliver(self, batch: list[Due]) -> Result:
        dislikes, is_test = _dislikes(batch), any(event.is_test for event in batch)
        if not (dislikes or is_test):
            return Result.NOTHING_TO_SEND
        counted = f"{len(dislikes)} dislike{'' if len(dislikes) == 1 else 's'}"
        title = counted if dislikes else "A test. Dislikes will appear here."
        if inbox := self.options.get("inbox_url"):
            title += f" · <{_escaped(inbox)}|Open the inbox>"
        # Only our own words are markup.
        texts = [{"type": "mrkdwn", "text": title}, *map(_plain, dislikes[:SHOWN])]
        blocks = [{"type": "section", "text": text} for text in texts]
        post = {"text": title, "blocks": blocks, "unfurl_links": False, "unfurl_media": False}
        self.send("POST", self.endpoint.url, to_json(post).encode(), advice=ADVICE)
        return Result.DELIVERED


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
    return {"type": "plain_text", "text": _escaped(cut), "emoji": False}


def _escaped(text: str) -> str:
    return html.escape(text, quote=False)
