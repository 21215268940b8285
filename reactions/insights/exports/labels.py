"""`labels` and `chat-labels`: TRL's unpaired preferences."""

from reactions.insights.exports import streams
from reactions.insights.exports.streams import Answer, Chosen, Lines


def plain(chosen: Chosen) -> Lines:
    return streams.each(streams.judged(chosen, as_chat=False), _plain)


def chat(chosen: Chosen) -> Lines:
    return streams.each(streams.judged(chosen, as_chat=True), _chat)


def _plain(answer: Answer) -> object:
    label = answer.verdict(as_chat=False) > 0
    question, said = answer.exchange()
    return {"prompt": question["content"], "completion": said["content"], "label": label}


def _chat(answer: Answer) -> object:
    label = answer.verdict(as_chat=True) > 0
    *prompt, said = answer.chat()
    record = {"prompt": prompt, "completion": [said], "label": label}
    return record | {"tools": answer.tools} if answer.tools else record
