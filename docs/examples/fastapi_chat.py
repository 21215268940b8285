"""A streaming chat with a tool, on FastAPI and the OpenAI SDK. Run: uvicorn fastapi_chat:app"""

import json
from collections import defaultdict
from collections.abc import AsyncIterator
from typing import Any

from fastapi import FastAPI
from fastapi.responses import HTMLResponse, StreamingResponse
from openai import AsyncOpenAI

from chat_engine_client import Client

MODEL, USER = "gpt-4.1-mini", "alice"  # Your own login names the user.
CITY = {"type": "object", "properties": {"city": {"type": "string"}}}
TOOLS: Any = [{"type": "function", "function": {"name": "weather", "parameters": CITY}}]
PAGE = """<!doctype html><html lang="en"><title>Chat</title>
<main id="log"></main><form id="form"><input id="ask" aria-label="Ask"></form>
<script type="module">
  import { configure } from "%s/widget/chat-reactions.js";
  configure({ token: "%s" });
  const add = (tag) => log.appendChild(document.createElement(tag));
  form.onsubmit = async (event) => {
    event.preventDefault();
    add("p").append(ask.value);
    const answer = add("p"), source = new EventSource(`/chats/1?q=${encodeURIComponent(ask.value)}`);
    source.onmessage = ({ data }) => answer.append(JSON.parse(data));
    source.onerror = () => source.close();
    source.addEventListener("id", ({ data }) => add("chat-reactions").setAttribute("message-id", data));
  };
</script>"""  # noqa: E501

app, model = FastAPI(), AsyncOpenAI()
chats: dict[str, list[Any]] = defaultdict(list)
engine = Client()


@app.get("/")
def page() -> HTMLResponse:
    return HTMLResponse(PAGE % (engine.url, engine.token(USER)))


@app.get("/chats/{chat}")
def ask(chat: str, q: str) -> StreamingResponse:
    chats[chat].append({"role": "user", "content": q})
    return StreamingResponse(answer(chat, chats[chat]), media_type="text/event-stream")


async def answer(chat: str, history: list[Any]) -> AsyncIterator[str]:
    while isinstance(history[-1], dict):
        async with model.chat.completions.stream(
            model=MODEL, messages=history, tools=TOOLS
        ) as said:
            async for event in said:
                if event.type == "content.delta":
                    yield f"data: {json.dumps(event.delta)}\n\n"
            history.append(message := (await said.get_final_completion()).choices[0].message)
        for call in message.tool_calls or ():
            history.append({"role": "tool", "tool_call_id": call.id, "content": "Dry, 14 °C"})
    id = engine.record(chat, history, user_id=USER, tools=TOOLS)
    yield f"event: id\ndata: {id}\n\n"
