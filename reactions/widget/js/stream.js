// One EventSource, reopened with a fresh ticket whenever it ends.
/** @import { Update } from "./types.js" */
import { ApiError, call } from "./api.js";

const MAX_SESSIONS = 100;
const MAX_PAUSE = 15_000;

export class Stream {
  /** @type {string[]} */
  #sessions = [];
  /** @type {EventSource | undefined} */
  #source;
  #timer = 0;
  #failures = 0;
  /** Grows whenever the stream is given up, so that a ticket on its way is ignored. */
  #turn = 0;
  #handlers;

  /** @param {{ onUpdate: (update: Update) => void, onEdit: (id: string) => void, onGap: () => void }} handlers  After a gap, counts must be read again. */
  constructor(handlers) {
    this.#handlers = handlers;
  }

  /** @param {string[]} sessions  None closes it. */
  follow(sessions) {
    const wanted = [...new Set(sessions)].slice(0, MAX_SESSIONS).sort();
    // One that covers more than is needed will do, or a list that scrolls would keep reopening it.
    if (wanted.length && !this.#failures && wanted.every((session) => this.#sessions.includes(session)))
      return;
    if (JSON.stringify(wanted) === JSON.stringify(this.#sessions)) return;
    this.#sessions = wanted;
    this.#close();
    if (wanted.length) this.#open();
  }

  #close() {
    this.#turn++;
    this.#source?.close();
    clearTimeout(this.#timer);
  }

  async #open() {
    const turn = this.#turn;
    const [only, ...others] = this.#sessions;
    try {
      const ticket = await (others.length
        ? call("POST", "stream", { session_ids: this.#sessions })
        : call("POST", `sessions/${encodeURIComponent(only)}/stream`));
      if (turn === this.#turn) this.#listen(ticket.url);
    } catch (error) {
      if (turn !== this.#turn) return;
      // Reading again finds out which session is no longer ours.
      if (error instanceof ApiError && error.status === 404) this.#handlers.onGap();
      this.#reopenLater();
    }
  }

  /** @param {string} url */
  #listen(url) {
    const source = (this.#source = new EventSource(url));
    source.addEventListener("open", () => {
      this.#failures = 0;
      this.#handlers.onGap();
    });
    source.addEventListener("reset", this.#handlers.onGap);
    source.addEventListener("reaction_update", (event) => this.#handlers.onUpdate(JSON.parse(event.data)));
    source.addEventListener("message_edited", (event) =>
      this.#handlers.onEdit(JSON.parse(event.data).message_id),
    );
    source.addEventListener("error", () => this.#reopenLater());
  }

  #reopenLater() {
    this.#close();
    const pause = Math.min(MAX_PAUSE, 500 * 1.6 ** this.#failures++);
    this.#timer = setTimeout(() => this.#open(), pause * (0.5 + Math.random()));
  }
}
