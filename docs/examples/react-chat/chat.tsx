import { useChat } from "@ai-sdk/react";
import { configure } from "chat-engine-reactions";
import { StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";
import Markdown from "react-markdown";

configure({
  baseUrl: document.body.dataset.engine,
  token: () => fetch("/api/token").then((answer) => answer.text()),
});

function Chat() {
  const { messages, sendMessage } = useChat();
  const [input, setInput] = useState("");
  const [lastVote, setLastVote] = useState("none");

  return (
    <main>
      <h1>Assistant</h1>
      {messages.map(({ id, role, parts }) => (
        <article key={id}>
          <div id={`text-${id}`}>
            <Markdown>{parts.map((part) => (part.type === "text" ? part.text : "")).join("")}</Markdown>
          </div>
          {role === "assistant" && (
            <chat-reactions
              message-id={id}
              for={`text-${id}`}
              tags={[{ value: "wrong", label: "That is wrong" }]}
              onchat-reaction={(event) => setLastVote(event.detail.reactionType)}
            />
          )}
        </article>
      ))}
      <form
        onSubmit={(event) => {
          event.preventDefault();
          sendMessage({ text: input });
          setInput("");
        }}
      >
        <input aria-label="Ask" value={input} onChange={(event) => setInput(event.target.value)} />
      </form>
      <p>Last saved vote: {lastVote}</p>
    </main>
  );
}

createRoot(document.getElementById("root")!).render(
  <StrictMode>
    <Chat />
  </StrictMode>,
);
