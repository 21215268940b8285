"""`jsonl`: each vote with its message."""

import json
from collections.abc import Iterator

from reactions.insights.exports import streams

COLUMNS = (*streams.VOTE, "role", "parent_message_id", "content", "hidden", "parts")


def lines(chosen: streams.Chosen) -> Iterator[str]:
    for row in streams.votes(chosen, COLUMNS, at_once=20):
        record = dict(zip(COLUMNS, row, strict=True))
        if record["parts"] is None:
            del record["parts"]
        held = record.keys() & streams.HELD_AS_JSON
        yield streams.line(record | {name: json.loads(record[name]) for name in held})
