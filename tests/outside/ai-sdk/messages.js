// Prints one exchange with a tool as the AI SDK's UI messages, made by the SDK's own stream.
import { readUIMessageStream, simulateReadableStream, stepCountIs, streamText, tool } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import { z } from "zod";

const usage = { inputTokens: {}, outputTokens: {} };
const says = (kind, delta) =>
  ["start", "delta", "end"].map((at) => ({ type: `${kind}-${at}`, id: "1", delta }));
const steps = [
  [
    ...says("reasoning", "Hm"),
    { type: "tool-call", toolCallId: "c1", toolName: "weather", input: '{"city": "Oslo"}' },
    { type: "finish", finishReason: { unified: "tool-calls" }, usage },
  ],
  [...says("text", "No."), { type: "finish", finishReason: { unified: "stop" }, usage }],
];
const model = new MockLanguageModelV3({
  doStream: async () => ({ stream: simulateReadableStream({ chunks: steps.shift() }) }),
});
const inputSchema = z.object({ city: z.string().describe("Its name") });
const tools = { weather: tool({ description: "The sky", inputSchema, execute: () => "dry" }) };
const stream = streamText({ model, tools, prompt: "Rain?", stopWhen: stepCountIs(2) }).toUIMessageStream();

let answer;
for await (answer of readUIMessageStream({ stream }));
const question = { id: "q", role: "user", parts: [{ type: "text", text: "Rain?" }] };
console.log(JSON.stringify([[model.doStreamCalls[0].tools, question, answer]]));
