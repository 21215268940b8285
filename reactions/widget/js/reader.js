// Reads many messages in few requests, and asks again for those that are not registered yet.
/** @import { Message } from "./message.js" */
/** @import { Summary } from "./types.js" */
import { ApiError, call } from "./api.js";
import { isConfigured } from "./user.js";

const BATCH = 100;
// Proxies refuse a request line of over 8 KB.
const MAX_QUERY = 7000;
const GATHER = 10;
// In milliseconds. The pause grows with the wait, slowly at first.
const MIN_PAUSE = 600;
const EAGER = { pause: 5000, until: 120_000 };
const PATIENT = { pause: 30_000, until: 900_000 };

export class Reader {
  /** @type {Set<Message>} */
  #unread = new Set();
  /** Since when each has been missing. @type {Map<Message, number>} */
  #missing = new Map();
  #gathering = 0;
  #retry = { timer: 0, at: Infinity };
  #page;

  /** @param {{ isWanted: (message: Message) => boolean, onRead: () => void }} page */
  constructor(page) {
    this.#page = page;
  }

  /** @param {Message} message */
  read(message) {
    this.#unread.add(message);
    this.#gathering ||= setTimeout(() => this.#readUnread(), GATHER);
  }

  /** If it is not there, it is waited for from now on. @param {Message} message */
  readPatiently(message) {
    this.#missing.set(message, Date.now());
    this.read(message);
  }

  async #readUnread() {
    this.#gathering = 0;
    const wanted = [...this.#unread].filter(this.#page.isWanted);
    this.#unread.clear();
    if (!isConfigured()) return;
    await Promise.all(inBatches(wanted).map((batch) => this.#readBatch(batch)));
    this.#page.onRead();
    this.#planRetry();
  }

  /** @param {Message[]} batch */
  async #readBatch(batch) {
    const versions = batch.map((message) => message.version);
    try {
      /** @type {{ results: Summary[] }} */
      const { results } = await call("GET", `reactions?detail=full${batch.map(asParameter).join("")}`);
      batch.forEach((message, n) => {
        const summary = results.find((found) => found.message_id === message.id);
        if (summary) this.#missing.delete(message);
        message.load(summary ?? null, versions[n]);
      });
    } catch (error) {
      console.warn(
        "chat-reactions: cannot read reactions. Is the token valid, and this origin in CHAT_ENGINE_CORS_ORIGINS?",
        error,
      );
      for (const message of batch)
        if (error instanceof ApiError && error.mayPass)
          this.#missing.set(message, this.#missing.get(message) ?? Date.now());
        else this.#missing.delete(message);
    }
  }

  /** One timer for all, set by whichever has waited least. */
  #planRetry() {
    const now = Date.now();
    for (const [message, since] of this.#missing)
      if (now - since > PATIENT.until || !this.#page.isWanted(message)) this.#missing.delete(message);
    if (!this.#missing.size || document.hidden) return;
    const waited = now - Math.max(...this.#missing.values());
    const pause = waited < EAGER.until ? Math.min(MIN_PAUSE + waited / 2, EAGER.pause) : PATIENT.pause;
    if (now + pause >= this.#retry.at) return;
    clearTimeout(this.#retry.timer);
    const timer = setTimeout(() => {
      this.#retry.at = Infinity;
      for (const message of this.#missing.keys()) this.read(message);
    }, pause);
    this.#retry = { timer, at: now + pause };
  }
}

const asParameter = (/** @type {Message} */ { id }) => `&message_id=${encodeURIComponent(id)}`;

/** @param {Message[]} wanted */
function inBatches(wanted) {
  /** @type {Message[][]} */
  const batches = [];
  let length = Infinity;
  for (const message of wanted) {
    length += asParameter(message).length;
    if (length > MAX_QUERY || batches[batches.length - 1].length === BATCH) {
      batches.push([]);
      length = asParameter(message).length;
    }
    batches[batches.length - 1].push(message);
  }
  return batches;
}
