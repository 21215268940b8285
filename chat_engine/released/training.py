"""Records from the rows of release 1.1.0's queries. The engine itself no longer calls these."""

import json
from typing import Any

from chat_engine.conversations.content import text_of

Record = dict[str, Any] | None


def label(prompt: str | None, answer: str, liked: str) -> Record:
    if prompt is None:
        return None
    return {"prompt": _text(prompt), "completion": _text(answer), "label": json.loads(liked)}


def pair(prompt: str | None, chosen: str, rejected: str) -> Record:
    if prompt is None:
        return None
    return {"prompt": _text(prompt), "chosen": _text(chosen), "rejected": _text(rejected)}


def chat_label(turns: str | None, answer: str, liked: str) -> Record:
    record = _conversation(turns, completion=answer)
    return record and record | {"label": json.loads(liked)}


def chat_pair(turns: str | None, chosen: str, rejected: str) -> Record:
    return _conversation(turns, chosen=chosen, rejected=rejected)


def _conversation(turns: str | None, **answers: str) -> Record:
    said = ((role, text_of(content)) for role, content in json.loads(turns or "[]"))
    prompt = [{"role": role, "content": text} for role, text in said if text]
    texts = {name: _text(content) for name, content in answers.items()}
    # TRL refuses a prompt that ends in a system turn.
    if not prompt or prompt[-1]["role"] == "system" or not all(texts.values()):
        return None
    return {"prompt": prompt} | {k: [{"role": "assistant", "content": v}] for k, v in texts.items()}


def _text(content: str) -> str:
    return text_of(json.loads(content))
