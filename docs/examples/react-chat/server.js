import { convertToModelMessages, generateId, simulateReadableStream, streamText } from "ai";
import { MockLanguageModelV3 } from "ai/test";
import express from "express";
import { SignJWT } from "jose";

const { ENGINE_URL, SERVICE_KEY, JWT_SECRET, PORT } = process.env;
const user = "ada"; // Whoever is signed in to your app.

// Put your provider's model here.
const words = "Use **an index** on the `user_id` column, and then measure again.".split(/(?<= )/);
const chunks = [
  { type: "text-start", id: "t" },
  ...words.map((delta) => ({ type: "text-delta", id: "t", delta })),
  { type: "text-end", id: "t" },
];
const model = new MockLanguageModelV3({
  doStream: async () => ({ stream: simulateReadableStream({ chunks, chunkDelayInMs: 250 }) }),
});

async function engine(method, path, body) {
  const headers = { Authorization: `Bearer ${SERVICE_KEY}`, "Content-Type": "application/json" };
  const answer = await fetch(ENGINE_URL + path, { method, headers, body: JSON.stringify(body) });
  if (!answer.ok) throw new Error((await answer.json()).detail);
}

const app = express().use(express.json(), express.static("public"));

app.post("/api/chat", async ({ body: { id: session_id, messages } }, response) => {
  const [question, answerId, started] = [messages.at(-1), generateId(), Date.now()];
  // Before the answer streams, so that it can be liked at once. The id of the chat comes from the
  // browser: a real app checks that it is this user's.
  await engine("POST", "/messages", {
    sessions: [{ session_id, members: [user] }],
    messages: [
      { message_id: question.id, session_id, role: "user", author_id: user, content: question.parts },
      { message_id: answerId, session_id, role: "assistant", parent_message_id: question.id },
    ],
  });
  streamText({ model, messages: await convertToModelMessages(messages) }).pipeUIMessageStreamToResponse(
    response,
    {
      originalMessages: messages,
      generateMessageId: () => answerId,
      onFinish: ({ responseMessage }) =>
        engine("PATCH", `/messages/${answerId}`, {
          content: responseMessage.parts,
          metadata: { model: model.modelId },
          private_metadata: { latency_ms: Date.now() - started },
        }),
    },
  );
});

app.get("/api/token", async (request, response) => {
  const token = new SignJWT({ sub: user }).setProtectedHeader({ alg: "HS256" }).setExpirationTime("10m");
  response.send(await token.sign(new TextEncoder().encode(JWT_SECRET)));
});

app.get("/", (request, response) =>
  response.send(`<!doctype html><html lang="en"><title>Chat</title><body data-engine="${ENGINE_URL}">
    <div id="root"></div><script type="module" src="/chat.js"></script>`),
);

app.listen(PORT, "127.0.0.1", () => console.log(`Chat on http://127.0.0.1:${PORT}`));
