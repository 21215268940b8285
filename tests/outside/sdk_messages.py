"""Prints one exchange with a tool for each API, built with that API's own types."""

import json

import botocore.session
from anthropic import types as claude
from botocore.validate import validate_parameters
from google.genai import types as gemini
from openai.types import chat, responses

ARGUMENTS = {"city": "Oslo"}
CALL = {"name": "weather", "arguments": json.dumps(ARGUMENTS)}
ABOUT = {"name": "weather", "description": "The sky"}
SCHEMA = {"type": "object", "properties": {"city": {"type": "string", "description": "Its name"}}}


def chat_completions():
    call = chat.ChatCompletionMessageFunctionToolCall(id="c1", type="function", function=CALL)
    return [
        [chat.ChatCompletionFunctionTool(type="function", function=ABOUT | {"parameters": SCHEMA})],
        chat.ChatCompletionUserMessageParam(role="user", content="Rain?"),
        chat.ChatCompletionMessage(role="assistant", tool_calls=[call]),
        chat.ChatCompletionToolMessageParam(role="tool", tool_call_id="c1", content="dry"),
        chat.ParsedChatCompletionMessage(role="assistant", content="No.", annotations=[]),
    ]


def responses_api():
    said = responses.ResponseOutputText(type="output_text", text="No.", annotations=[])
    done = {"id": "x", "status": "completed"}
    return [
        [responses.FunctionTool(type="function", parameters=SCHEMA, strict=False, **ABOUT)],
        responses.EasyInputMessage(role="user", content="Rain?"),
        responses.ResponseReasoningItem(type="reasoning", summary=[], **done),
        responses.ResponseFunctionToolCall(type="function_call", call_id="c1", **CALL),
        responses.ResponseFunctionToolCallOutputItem(
            type="function_call_output", call_id="c1", output="dry", **done
        ),
        responses.ResponseOutputMessage(type="message", role="assistant", content=[said], **done),
    ]


def anthropic():
    def answer(*content):
        usage = claude.Usage(input_tokens=1, output_tokens=1)
        fields = {"id": "x", "model": "m", "type": "message", "role": "assistant"}
        return claude.Message(content=content, usage=usage, **fields)

    result = claude.ToolResultBlockParam(type="tool_result", tool_use_id="c1", content="dry")
    return [
        [claude.ToolParam(input_schema=SCHEMA, **ABOUT)],
        {"role": "user", "content": [claude.TextBlockParam(type="text", text="Rain?")]},
        answer(
            claude.ThinkingBlock(type="thinking", thinking="Hm", signature="s"),
            claude.RedactedThinkingBlock(type="redacted_thinking", data="x"),
            claude.ToolUseBlock(type="tool_use", id="c1", name="weather", input=ARGUMENTS),
        ),
        {"role": "user", "content": [result]},
        answer(*(claude.TextBlock(type="text", text=piece) for piece in ("No", "."))),
    ]


def google():
    call = gemini.FunctionCall(id="c1", name="weather", args=ARGUMENTS)
    result = gemini.Part.from_function_response(name="weather", response={"sky": "dry"})
    return [
        [
            gemini.Tool(
                function_declarations=[gemini.FunctionDeclaration(parameters=SCHEMA, **ABOUT)]
            )
        ],
        gemini.UserContent("Rain?"),
        gemini.ModelContent(
            [gemini.Part(text="Hm", thought=True), gemini.Part(function_call=call)]
        ),
        gemini.UserContent(result),
        gemini.ModelContent("No."),
    ]


def bedrock():
    tools = {"tools": [{"toolSpec": ABOUT | {"inputSchema": {"json": SCHEMA}}}]}
    blocks = [
        {"text": "Rain?"},
        {"toolUse": {"toolUseId": "c1", "name": "weather", "input": ARGUMENTS}},
        {"toolResult": {"toolUseId": "c1", "content": [{"text": "dry"}]}},
        {"citationsContent": {"content": [{"text": "No."}], "citations": []}},
    ]
    messages = [
        {"role": ("user", "assistant")[n % 2], "content": [b]} for n, b in enumerate(blocks)
    ]
    service = botocore.session.get_session().get_service_model("bedrock-runtime")
    request = {"modelId": "m", "messages": messages, "toolConfig": tools}
    validate_parameters(request, service.operation_model("Converse").input_shape)
    return [tools, *messages]


exchanges = [each() for each in (chat_completions, responses_api, anthropic, google, bedrock)]
in_rest_names = json.dumps(google(), default=lambda o: o.model_dump(mode="json", by_alias=True))
print(
    json.dumps([*exchanges, json.loads(in_rest_names)], default=lambda o: o.model_dump(mode="json"))
)
