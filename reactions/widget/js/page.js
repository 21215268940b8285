// What all the bars of a page share: their messages, one batch read, and one stream.
/** @import { Summary } from "./types.js" */
import { ApiError, call, identity, isConfigured } from "./api.js";
import { Message } from "./message.js";
import { Stream } from "./stream.js";

/** @typedef {{ message: Message, visible: boolean, live: boolean }} Seat */

const BATCH = 100;
// Proxies refuse a request line of over 8 KB.
const MAX_QUERY = 7000;
const RETRY = 3000;

/** @type {Map<string, Message>} */
const messages = new Map();
/** @type {Set<Seat>} */
const seats = new Set();
/** @type {Set<Message>} */
const unread = new Set();
let timer = 0;

const stream = new Stream({
  onUpdate: (update) => messages.get(update.message_id ?? "")?.update(update),
  onGap: reloadAll,
});

/** Before any bar hears of the change, so that each gets a new message. */
identity.addEventListener("change", () => {
  messages.clear();
  unread.clear();
  stream.follow([]);
});

/** @param {string} id @param {boolean} live @returns {Seat} */
export function sit(id, live) {
  let message = messages.get(id);
  if (!message) {
    messages.set(id, (message = new Message(id, reload)));
    reload(message);
  }
  const seat = { message, visible: false, live };
  seats.add(seat);
  return seat;
}

/** @param {Seat} seat */
export function leave(seat) {
  seats.delete(seat);
  const { message } = seat;
  // Later, since a framework often takes a bar out only to put it back.
  setTimeout(() => {
    const shown = [...seats].some((other) => other.message === message);
    if (!shown && messages.get(message.id) === message) messages.delete(message.id);
    steerStream();
  });
}

/** The stream covers every bar's session, and is open only while one of them can be seen. */
export function steerStream() {
  const live = [...seats].filter((seat) => seat.live && seat.message.sessionId);
  const watched = !document.hidden && live.some((seat) => seat.visible);
  stream.follow(watched ? live.map((seat) => seat.message.sessionId ?? "") : []);
}
document.addEventListener("visibilitychange", steerStream);

function reloadAll() {
  for (const message of messages.values()) reload(message);
}

/** @param {Message} message @param {number} delay */
function reload(message, delay = 10) {
  unread.add(message);
  timer ||= setTimeout(readUnread, delay);
}

async function readUnread() {
  timer = 0;
  if (!isConfigured()) return;
  const wanted = [...unread].filter((message) => messages.get(message.id) === message);
  unread.clear();
  await Promise.all(inBatches(wanted).map(read));
  steerStream();
}

const parameter = (/** @type {Message} */ { id }) => `&message_id=${encodeURIComponent(id)}`;

/** @param {Message[]} wanted */
function inBatches(wanted) {
  /** @type {Message[][]} */
  const batches = [];
  let length = Infinity;
  for (const message of wanted) {
    length += parameter(message).length;
    if (length > MAX_QUERY || batches[batches.length - 1].length === BATCH) {
      batches.push([]);
      length = parameter(message).length;
    }
    batches[batches.length - 1].push(message);
  }
  return batches;
}

/** @param {Message[]} batch */
async function read(batch) {
  const versions = batch.map((message) => message.version);
  try {
    /** @type {{ results: Summary[] }} */
    const { results } = await call("GET", `reactions?detail=full${batch.map(parameter).join("")}`);
    batch.forEach((message, n) =>
      message.load(results.find((found) => found.message_id === message.id) ?? null, versions[n]),
    );
  } catch (error) {
    console.warn(
      "chat-reactions: cannot read reactions. Is the token valid, and this origin in CHAT_ENGINE_CORS_ORIGINS?",
      error,
    );
    const passing = error instanceof ApiError && (error.status === 0 || error.status >= 500);
    if (passing) for (const message of batch) reload(message, RETRY);
  }
}
