// <chat-reactions message-id="…">
/** @import { Tag } from "./public.d.ts" */
/** @import { Message } from "./message.js" */
/** @import { Words } from "./words.js" */
import { Content, isOn } from "./content.js";
import { WidgetElement } from "./element.js";
import { leave, refresh, sit, watch } from "./page.js";

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const ANY_ID = /^[^\0\p{Surrogate}]{1,255}$/u;
const FEATURES = ["thumbs", "counts", "reasons", "emoji", "picker", "passages", "live"];

export class ReactionBar extends WidgetElement {
  static observedAttributes = ["message-id", "token", "for", ...FEATURES];
  /** @type {Message | undefined} */
  #message;
  /** @type {(Tag | string)[] | string | null | undefined} */
  #tags;

  constructor() {
    super();
    // Set before this script had loaded, it hides the accessor.
    const early = Object.getOwnPropertyDescriptor(this, "tags");
    if (early && Reflect.deleteProperty(this, "tags")) this.tags = early.value;
  }

  /** @returns {Tag[]} */
  get tags() {
    const given = this.#tags ?? this.getAttribute("tags") ?? "";
    const listed = typeof given === "string" ? given.split(",").map((tag) => tag.trim()) : given;
    return listed
      .map((tag) =>
        typeof tag === "string" ? { value: tag, label: tag } : { ...tag, label: tag.label ?? tag.value },
      )
      .filter((tag) => tag.value);
  }

  /** @param {(Tag | string)[] | string | null | undefined} tags */
  set tags(tags) {
    this.#tags = tags;
  }

  get hasOwnTags() {
    return this.#tags != null || this.hasAttribute("tags");
  }

  refresh() {
    if (this.#message) refresh(this.#message);
  }

  /** @param {ShadowRoot} root @param {Words} words @param {AbortSignal} signal */
  fill(root, words, signal) {
    const given = this.getAttribute("message-id") ?? "";
    const id = UUID.test(given) ? given.toLowerCase() : given;
    this.#message = undefined;
    // One malformed id would fail the batch read of every other bar.
    if (!ANY_ID.test(id))
      return console.warn("chat-reactions: message-id must be 1 to 255 characters.", this);

    const seat = sit(id, this, isOn(this, "live"));
    this.#message = seat.message;
    const observer = new IntersectionObserver((entries) =>
      watch(seat, entries[entries.length - 1].isIntersecting),
    );
    observer.observe(this);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      leave(seat);
    });
    new Content(this, root, seat.message, words, signal);
  }
}
