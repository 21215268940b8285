"""A Slack bot with feedback buttons. Set SLACK_BOT_TOKEN and SLACK_SIGNING_SECRET, and run it."""

import os
from collections import defaultdict
from typing import Any

from slack_bolt import Ack, App, BoltContext, Say
from slack_sdk import WebClient

from chat_engine_client import Client

API = os.environ.get("SLACK_API_URL", WebClient.BASE_URL)
app = App(client=WebClient(os.environ["SLACK_BOT_TOKEN"], API))
chats: dict[str, list[Any]] = defaultdict(list)
engine = Client()


def blocks(answer: str, id: str) -> list[Any]:
    buttons = {
        f"{side}_button": {"text": {"type": "plain_text", "text": kind}, "value": f"{kind} {id}"}
        for side, kind in (("positive", "like"), ("negative", "dislike"))
    }
    feedback = {"type": "feedback_buttons", "action_id": "feedback", **buttons}
    return [
        {"type": "markdown", "text": answer},
        {"type": "context_actions", "elements": [feedback]},
    ]


@app.event("message")
def answer(event: dict[str, Any], say: Say) -> None:
    text, chat = "Canberra.", event["channel"]  # Your model goes here.
    chats[chat] += [
        {"role": "user", "content": event["text"]},
        {"role": "assistant", "content": text},
    ]
    say(text, blocks(text, engine.record(chat, chats[chat], user_id=event["user"])))


@app.action("feedback")
def vote(ack: Ack, action: dict[str, Any], context: BoltContext) -> None:
    engine.react(action["value"].split()[1], context.user_id, action["value"].split()[0])
    ack()


if __name__ == "__main__":
    app.start(port=int(os.environ.get("PORT", 3000)))
