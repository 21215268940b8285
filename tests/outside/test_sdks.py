"""Messages as the real SDKs build them."""

import json

from tests.insights.test_exports import records
from tests.outside.programs import HERE, node_project, python_with
from tests.support.api import ok
from tests.support.packaging import run
from tests.support.processes import program
from tests.support.written import RECORD, SCHEMA, register

PINS = ("openai==3.75.0", "anthropic==2.25.0", "google-genai==3.12.0", "botocore==1.45.8")


def test_each_sdks_exchange_gives_the_same_record(api, alice):
    exchanges = [
        *json.loads(run(python_with("sdks", *PINS) / "python", HERE / "sdk_messages.py")),
        *json.loads(run(program("node"), node_project(HERE / "ai-sdk") / "messages.js")),
    ]
    for tools, *messages in exchanges:
        ok(alice.react(register(api, messages, tools)[-1], "like"))

    found = records(api, "format=chat-labels")
    assert len(found) == len(exchanges) == 7
    for record in found:
        [tool] = record["tools"]
        assert tool["function"]["parameters"].items() >= SCHEMA.items()
        assert record["prompt"][2]["content"] in ("dry", '{"sky": "dry"}')
        record["prompt"][2]["content"] = "dry"
        assert record | {"tools": RECORD["tools"]} == RECORD
