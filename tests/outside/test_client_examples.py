"""The client's examples on their real frameworks. The model and Slack are stand-ins on loopback."""

import hmac
import json
import time
from urllib.parse import urlencode

import pytest
import requests
from playwright.sync_api import expect

from tests.outside.programs import python_with, serving
from tests.support.browsing import watched_page
from tests.support.packaging import ROOT
from tests.support.processes import JWT_SECRET, free_port
from tests.support.waiting import eventually
from tests.support.written import call
from tests.widget.pages import button, settle

EXAMPLES = ROOT / "docs/examples"
PINS = ("fastapi", "uvicorn", "openai==3.75.0", "gradio==6.34.0", "slack-bolt==1.31.2")
# Bolt's own server would listen on every address.
ON_LOOPBACK = """
import runpy, socketserver, sys
bind = socketserver.TCPServer.server_bind
def on_loopback(server):
    server.server_address = "127.0.0.1", server.server_address[1]
    bind(server)
socketserver.TCPServer.server_bind = on_loopback
runpy.run_path(sys.argv[1], run_name="__main__")
"""


@pytest.fixture(scope="module")
def programs():
    return python_with("client-examples", *PINS, "-e", str(ROOT / "client"))


@pytest.fixture
def env(installation):
    installation.env["CHAT_ENGINE_CORS_ORIGINS"] = "*"
    installation.serve()
    given = {"URL": installation.url, "KEY": installation.api.key, "JWT_SECRET": JWT_SECRET}
    return {f"CHAT_ENGINE_{name}": value for name, value in given.items()}


def exported(installation, format):
    return [*map(json.loads, installation.api.service.get(f"/export?format={format}").iter_lines())]


def as_openai(request):
    has_result = request.received.json["messages"][-1]["role"] == "tool"
    said = [{"content": "It is "}, {"content": "dry."}]
    deltas = [
        {"role": "assistant"},
        *(said if has_result else [{"tool_calls": [call() | {"index": 0}]}]),
    ]
    chunk = {"id": "chatcmpl-1", "object": "chat.completion.chunk", "created": 1, "model": "m"}
    chunks = [chunk | {"choices": [{"index": 0, "delta": delta}]} for delta in deltas]
    request.answer(200, "".join(f"data: {json.dumps(each)}\n\n" for each in chunks).encode())


def test_fastapi_streams_an_answer_after_a_tool_call(
    installation, env, programs, receiver, browser
):
    receiver.behave, port = as_openai, free_port()
    command = [programs / "uvicorn", "fastapi_chat:app", f"--port={port}"]
    env |= {"OPENAI_BASE_URL": receiver.url, "OPENAI_API_KEY": "none"}
    with serving(command, port, EXAMPLES, **env) as url, watched_page(browser) as page:
        page.goto(url)
        for number in range(2):
            page.get_by_label("Ask").fill("Rain in Oslo?")
            page.keyboard.press("Enter")
            button(page, "Like").nth(0).click()
            settle(page, lambda: len(exported(installation, "jsonl")) > number)  # noqa: B023
        expect(page.get_by_text("It is dry.")).to_have_count(2)
    _, record = exported(installation, "chat-labels")
    assert [turn["role"][0] for turn in record["prompt"]] == list("uatauat")
    assert record["completion"] == [{"role": "assistant", "content": "It is dry."}]


def test_gradios_retry_gives_a_sibling(installation, env, programs, browser, tmp_path):
    port = free_port()
    env |= {
        "GRADIO_SERVER_PORT": str(port),
        "GRADIO_SERVER_NAME": "127.0.0.1",
        "HF_HUB_OFFLINE": "1",
    }
    env |= {"GRADIO_ANALYTICS_ENABLED": "False", "GRADIO_SSR_MODE": "false"}
    with serving([programs / "python", EXAMPLES / "gradio_chat.py"], port, tmp_path, **env) as url:
        page = browser.new_page()
        page.goto(url)
        page.get_by_role("textbox").fill("The capital of Australia?")
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Dislike").click()
        settle(page, lambda: exported(installation, "jsonl"))
        page.get_by_role("button", name="Retry").click()
        page.get_by_text("Canberra.").wait_for()
        page.get_by_role("button", name="Like", exact=True).click()
        [pair] = settle(page, lambda: exported(installation, "pairs"))
    assert pair == {
        "prompt": "The capital of Australia?",
        "chosen": "Canberra.",
        "rejected": "Sydney.",
    }


def test_slacks_feedback_buttons_vote(installation, env, programs, receiver):
    def as_slack(body, content_type):
        now = str(int(time.time()))
        signature = hmac.new(b"secret", f"v0:{now}:{body}".encode(), "sha256").hexdigest()
        headers = {"X-Slack-Request-Timestamp": now, "X-Slack-Signature": f"v0={signature}"}
        headers["Content-Type"] = content_type
        requests.post(f"{url}/slack/events", body, headers=headers, timeout=30).raise_for_status()

    receiver.behave = lambda request: request.answer(200, b'{"ok": true, "user_id": "BOT"}')
    env |= {
        "SLACK_BOT_TOKEN": "xoxb-1",
        "SLACK_SIGNING_SECRET": "secret",
        "PORT": str(port := free_port()),
    }
    command = [programs / "python", "-c", ON_LOOPBACK, EXAMPLES / "slack_bot.py"]
    with serving(command, port, **env, SLACK_API_URL=f"{receiver.url}/") as url:
        event = {"type": "message", "channel": "D1", "user": "U1", "text": "The capital?"}
        as_slack(json.dumps({"type": "event_callback", "event": event}), "application/json")
        [post] = eventually(lambda: [r for r in receiver.requests if "postMessage" in r.path])
        [buttons] = post.json["blocks"][1]["elements"]
        action = {"action_id": "feedback", "value": buttons["negative_button"]["value"]}
        payload = {"type": "block_actions", "user": {"id": "U1"}, "actions": [action]}
        as_slack(urlencode({"payload": json.dumps(payload)}), "application/x-www-form-urlencoded")
        [record] = eventually(lambda: exported(installation, "labels"))
    assert record == {"prompt": "The capital?", "completion": "Canberra.", "label": False}
