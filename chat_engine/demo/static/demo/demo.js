import { configure } from "../../widget/chat-reactions.js";

const DEMO = new URL("../../demo/", import.meta.url);
const user = document.getElementById("user");
const arrivals = document.getElementById("arrivals");
const FIRST = ["user_id", "reaction_type", "previous_reaction_type", "emoji", "comment", "tags"];

function signIn() {
  const name = (sessionStorage.user = user.value);
  configure({ token: async () => (await (await fetch(`${DEMO}token/${name}`)).json()).token });
}

function show({ webhook_id, body: { event, ...fields } }) {
  const item = document.createElement("li");
  item.id = webhook_id;
  item.appendChild(document.createElement("h3")).textContent = event;
  const order = [...new Set([...FIRST, ...Object.keys(fields)])];
  item.appendChild(document.createElement("pre")).textContent = order
    .filter((name) => name in fields)
    .map((name) => `${name}: ${JSON.stringify(fields[name])}`)
    .join("\n");
  arrivals.prepend(item);
  arrivals.children[30]?.remove();
}

async function watchWebhooks() {
  try {
    const latest = document.hidden ? [] : await (await fetch(`${DEMO}webhooks`)).json();
    latest.filter((arrival) => !document.getElementById(arrival.webhook_id)).forEach(show);
  } catch {
    // The server is restarting.
  }
  setTimeout(watchWebhooks, 300);
}

/** The bar is there from the first word on, so the answer can be rated while it streams. */
async function ask(event) {
  event.preventDefault();
  const form = event.target;
  const post = async (path) =>
    (await fetch(DEMO + path, { method: "POST", body: new FormData(form) })).json();
  form.hidden = true;
  const { message_id } = await post("answers");
  const turn = document.getElementById("turn").content.cloneNode(true);
  const [text, bar] = turn.querySelector(".assistant").children;
  text.id = `text-${message_id}`;
  bar.setAttribute("message-id", message_id);
  bar.setAttribute("for", text.id);
  form.before(turn);
  for (let part; !part?.done; await new Promise((resolve) => setTimeout(resolve, 80))) {
    part = await post(`answers/${message_id}`);
    // The server has sanitised it.
    text.innerHTML = part.html;
  }
}

function leadToInbox({ detail }) {
  const hint = document.getElementById("disliked").content.cloneNode(true);
  document.getElementById("next").replaceChildren(detail.reactionType === "dislike" ? hint : "");
}

document.getElementById("ask").addEventListener("submit", ask);
document.addEventListener("chat-reaction", leadToInbox);
user.value = sessionStorage.user ?? user.value;
user.addEventListener("change", signIn);
signIn();
watchWebhooks();
