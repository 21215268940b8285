// What all the bars of a page share: their messages, one batch read, and one stream.
import { Message } from "./message.js";
import { Reader } from "./reader.js";
import { Stream } from "./stream.js";
import { identity } from "./user.js";

/** @typedef {{ message: Message, bar: Element, visible: boolean, live: boolean }} Seat */

// Messages without a bar that are remembered, so that a virtualised list shows them again at once.
const MAX_UNSEATED = 500;

/** @type {Map<string, Message>} */
const messages = new Map();
/** @type {Set<Seat>} */
const seats = new Set();
/** Those with a bar, or that lost it only just now. @type {Set<Message>} */
let seated = new Set();
let tidying = 0;

const reader = new Reader({ isWanted: (message) => seated.has(message), onRead: tidySoon });
const stream = new Stream({
  onUpdate: (update) => messages.get(update.message_id ?? "")?.update(update),
  onEdit: (id) => messages.get(id)?.noteEdit(),
  onGap: () => seated.forEach((message) => reader.read(message)),
});

/** Before any bar hears of the change, so that each gets a new message. */
identity.addEventListener("change", () => {
  messages.clear();
  seated.clear();
  stream.follow([]);
});
globalThis.document?.addEventListener("visibilitychange", () => {
  if (!document.hidden) for (const message of seated) if (!message.sessionId) refresh(message);
  tidySoon();
});

/** @param {string} id @param {Element} bar @param {boolean} live @returns {Seat} */
export function sit(id, bar, live) {
  const message = messages.get(id) ?? new Message(id, { reload: (own) => reader.read(own), tell });
  messages.delete(id);
  messages.set(id, message);
  if (!seated.has(message)) refresh(message);
  seated.add(message);
  const seat = { message, bar, visible: false, live };
  seats.add(seat);
  return seat;
}

/** @param {Seat} seat */
export function leave(seat) {
  seats.delete(seat);
  tidySoon();
}

/** @param {Seat} seat @param {boolean} visible */
export function watch(seat, visible) {
  seat.visible = visible;
  tidySoon();
}

/** @param {Message} message */
export function refresh(message) {
  message.blocks = undefined;
  reader.readPatiently(message);
}

/** From the message's bar, or from the document if that has gone. @param {Message} message @param {string} type @param {object} detail */
function tell(message, type, detail) {
  const bars = [...seats].filter((seat) => seat.message === message).map((seat) => seat.bar);
  const source = bars.find((bar) => bar.matches(":focus-within, :hover")) ?? bars[0] ?? document;
  source.dispatchEvent(
    new CustomEvent(type, { bubbles: true, composed: true, detail: { messageId: message.id, ...detail } }),
  );
}

/** Later, since a framework often takes a bar out only to put it back. */
function tidySoon() {
  tidying ||= setTimeout(() => {
    tidying = 0;
    seated = new Set([...seats].map((seat) => seat.message));
    const spare = [...messages.values()].filter((message) => !seated.has(message) && !message.isBusy);
    for (const message of spare.slice(0, -MAX_UNSEATED)) messages.delete(message.id);
    steerStream();
  }, 50);
}

/** The stream covers every bar's session, and is open only while one of them can be seen. */
export function steerStream() {
  const live = [...seats].filter((seat) => seat.live && seat.message.sessionId);
  live.sort((a, b) => Number(b.visible) - Number(a.visible));
  const watched = !document.hidden && live[0]?.visible;
  stream.follow(watched ? live.map((seat) => seat.message.sessionId ?? "") : []);
}
