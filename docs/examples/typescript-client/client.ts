import createClient from "openapi-fetch";
import type { paths } from "./engine.js";

const engine = createClient<paths>({
  baseUrl: process.env.ENGINE_URL,
  headers: { Authorization: `Bearer ${process.env.SERVICE_KEY}` },
});

await engine.POST("/messages", {
  body: {
    sessions: [{ session_id: 42, members: ["ada"] }],
    messages: [{ message_id: "chat/42#1", session_id: 42, role: "assistant", content: "Paris." }],
  },
});

const params = { path: { message_id: "chat/42#1" }, header: { "X-User-Id": "ada" } };
await engine.POST("/messages/{message_id}/reaction", { params, body: { reaction_type: "like" } });

const { data, error } = await engine.GET("/messages/{message_id}/reactions", { params });
if (error) throw new Error(error.detail);
console.log(`${data.message_id} has ${data.likes} like`);
