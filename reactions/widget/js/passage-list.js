// Reactions to passages of one message: the offer on a selection, the marks, and a row for each.
/** @import { Message } from "./message.js" */
/** @import { Part, Reacted } from "./types.js" */
import { ApiError, call } from "./api.js";
import { Chips } from "./chips.js";
import { arrange, close, h, icon, openNear, SMILE } from "./dom.js";
import { keyOf } from "./message.js";
import { rangeOf, repaint, selectedPassage, textOf } from "./passages.js";

export class PassageList {
  #rows = h("div");
  #offer = h(
    "button",
    {
      type: "button",
      popover: "manual",
      onmousedown: (event) => event.preventDefault(),
      onclick: () => this.#accept(),
    },
    icon(SMILE),
    "React to selection",
  );
  element = h("div", {}, this.#offer, this.#rows);
  /** @type {Map<string, { row: HTMLElement, chips: Chips }>} */
  #shown = new Map();
  /** @type {Range[]} */
  #marks = [];
  /** @type {ReturnType<typeof selectedPassage>} */
  #selected = null;
  #host;

  /**
   * @param {object} host
   * @param {Message} host.message
   * @param {HTMLElement} host.tooltip
   * @param {() => Element | null} host.text  The element that shows the message's text.
   * @param {(part: Part, near: DOMRect, check: () => Promise<void>) => void} host.pick
   * @param {AbortSignal} host.signal
   */
  constructor(host) {
    this.#host = host;
    document.addEventListener("selectionchange", () => this.#followSelection(), { signal: host.signal });
    host.signal.addEventListener("abort", () => this.show([]));
  }

  /** @param {Reacted[]} highlights */
  show(highlights) {
    const root = this.#host.text();
    const found = highlights.flatMap((part) => {
      const range = root && part.emoji.length ? rangeOf(root, part) : null;
      return range ? [{ part, range }] : [];
    });
    const marks = found.map(({ range }) => range);
    repaint(this.#marks, marks);
    this.#marks = marks;
    this.#shown = new Map(found.map(({ part, range }) => [keyOf(part), this.#row(part, range.toString())]));
    arrange(
      this.#rows,
      [...this.#shown.values()].map(({ row }) => row),
    );
  }

  /** @param {Reacted} part @param {string} quote */
  #row(part, quote) {
    let shown = this.#shown.get(keyOf(part));
    if (!shown) {
      const chips = new Chips(this.#host.tooltip, (group) =>
        this.#host.message.setEmoji(part, group, !group.me),
      );
      const label = `Reactions to “${quote.slice(0, 80)}”`;
      shown = {
        chips,
        row: h(
          "div",
          { class: "row passage", part: "passage", role: "group", "aria-label": label },
          h("q", {}, quote),
          chips.element,
        ),
      };
    }
    shown.chips.show(part.emoji);
    return shown;
  }

  #followSelection() {
    const root = this.#host.text();
    this.#selected = root && this.#host.message.sessionId ? selectedPassage(root) : null;
    if (this.#selected) openNear(this.#offer, this.#selected.box);
    else close(this.#offer);
  }

  #accept() {
    if (!this.#selected) return;
    const { part, box } = this.#selected;
    close(this.#offer);
    getSelection()?.removeAllRanges();
    this.#host.pick(part, box, () => this.#checkText(part));
  }

  /** Offsets into text that was reformatted would mark other words for everyone else. @param {Part} part */
  async #checkText({ block_id }) {
    /** @type {{ content: string | { id: string, text: string }[] }} */
    const { content } = await call("GET", `messages/${encodeURIComponent(this.#host.message.id)}`);
    const registered =
      typeof content === "string" ? content : content.find((block) => block.id === block_id)?.text;
    const root = this.#host.text();
    if (!root || registered !== textOf(root, block_id)) {
      console.warn("chat-reactions: the text on the page differs from the registered content.");
      throw new ApiError(400, "Passages of this message cannot be marked.");
    }
  }
}
