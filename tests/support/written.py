"""One exchange with a tool, as each model API writes it."""

PHOTO = "iVBORw0KGgo" + "A" * 400
ARGUMENTS = {"city": "Oslo"}
SCHEMA = {"type": "object", "properties": {"city": {"type": "string", "description": "Its name"}}}
FUNCTION = {"name": "weather", "description": "The sky", "parameters": SCHEMA}
TOOLS = [{"type": "function", "function": FUNCTION}]
ABOUT = {"name": "weather", "description": "The sky"}


def call(id="c1", arguments='{"city": "Oslo"}'):
    return {"id": id, "type": "function", "function": {"name": "weather", "arguments": arguments}}


# Each has its tools, and then its messages.
EXCHANGES = {
    "chat completions": [
        TOOLS,
        {"role": "user", "content": "Rain?", "name": "ann"},
        {"role": "assistant", "content": None, "reasoning_content": "Hm", "tool_calls": [call()]},
        {"role": "tool", "tool_call_id": "c1", "content": "dry"},
        {"role": "assistant", "content": "No.", "refusal": None, "annotations": [], "audio": None},
    ],
    "responses": [
        [{"type": "function", "strict": True, **FUNCTION}, {"type": "web_search"}],
        {"role": "user", "content": [{"type": "input_text", "text": "Rain?"}]},
        {"type": "reasoning", "id": "r", "summary": [{"type": "summary_text", "text": "Hm"}]},
        {"type": "function_call", "call_id": "c1", "caller": None, **call()["function"]},
        {"type": "function_call_output", "call_id": "c1", "output": "dry"},
        {
            "type": "message",
            "status": "completed",
            "role": "assistant",
            "content": [{"type": "output_text", "text": "No.", "annotations": []}],
        },
    ],
    "anthropic": [
        [ABOUT | {"input_schema": SCHEMA}, {"type": "web_search_20250305", "name": "web_search"}],
        {"role": "user", "content": "Rain?"},
        {
            "role": "assistant",
            "stop_reason": "tool_use",
            "content": [
                {"type": "thinking", "thinking": "Hm", "signature": "x"},
                {"type": "tool_use", "id": "c1", "name": "weather", "input": ARGUMENTS},
            ],
        },
        {
            "role": "user",
            "content": [
                {
                    "type": "tool_result",
                    "tool_use_id": "c1",
                    "content": [{"type": "text", "text": "dry"}],
                }
            ],
        },
        {"role": "assistant", "content": [{"type": "text", "text": "No."}], "usage": {}},
    ],
    "gemini": [
        [{"functionDeclarations": [FUNCTION | {"parameters": SCHEMA | {"type": "OBJECT"}}]}],
        {"role": "user", "parts": [{"text": "Rain?"}]},
        {
            "role": "model",
            "parts": [
                {"text": "Hm", "thought": True},
                {"functionCall": {"id": "c1", "name": "weather", "args": ARGUMENTS}},
            ],
        },
        {"role": "user", "parts": [{"functionResponse": {"name": "weather", "response": "dry"}}]},
        {"role": "model", "parts": [{"text": "N"}, {"text": "o."}]},
    ],
    "bedrock": [
        {"tools": [{"toolSpec": ABOUT | {"inputSchema": {"json": SCHEMA}}}]},
        {"role": "user", "content": [{"text": "Rain?"}, {"cachePoint": {"type": "default"}}]},
        {
            "role": "assistant",
            "content": [
                {"reasoningContent": {"reasoningText": {"text": "Hm"}}},
                {"toolUse": {"toolUseId": "c1", "name": "weather", "input": ARGUMENTS}},
            ],
        },
        {
            "role": "user",
            "content": [{"toolResult": {"toolUseId": "c1", "content": [{"text": "dry"}]}}],
        },
        {"role": "assistant", "content": [{"text": "No."}]},
    ],
    "ai sdk": [
        {"weather": {"description": "The sky", "inputSchema": SCHEMA}},
        {"id": "q", "role": "user", "parts": [{"type": "text", "text": "Rain?"}]},
        {
            "role": "assistant",
            "parts": [
                {"type": "step-start"},
                {"type": "reasoning", "text": "Hm"},
                {
                    "type": "tool-weather",
                    "toolCallId": "c1",
                    "state": "output-available",
                    "input": ARGUMENTS,
                    "output": "dry",
                },
                {"type": "text", "text": "No.", "state": "done"},
            ],
        },
    ],
}
RECORD = {
    "prompt": [
        {"role": "user", "content": "Rain?"},
        {"role": "assistant", "content": "", "tool_calls": [call(arguments=ARGUMENTS)]},
        {"role": "tool", "tool_call_id": "c1", "name": "weather", "content": "dry"},
    ],
    "completion": [{"role": "assistant", "content": "No."}],
    "label": True,
    "tools": TOOLS,
}


def register(api, messages, tools=None, *, linked=False):
    """In a new public session. Returns their ids."""
    session = api.session(visibility="public", tools=tools)
    ids = [f"{session}-{n}" for n in range(len(messages))]
    own = [
        {"message_id": id, "session_id": session, "parent_message_id": parent if linked else None}
        for id, parent in zip(ids, [None, *ids], strict=False)
    ]
    body = {"messages": [each | more for each, more in zip(messages, own, strict=True)]}
    answers = [api.service.post("/messages", body) for _ in range(2)]
    assert [each.status_code for each in answers] == [201, 200], answers[0].content
    return ids
