// Reactions to passages of one message: the offer on a selection, the marks, and a row for each.
/** @import { Message } from "./message.js" */
/** @import { Part, Reacted } from "./types.js" */
/** @import { Words } from "./words.js" */
import { call } from "./api.js";
import { Chips } from "./chips.js";
import { arrange, close, h, icon, openNear, SMILE } from "./dom.js";
import { keyOf } from "./message.js";
import { blocksOf, repaint, selectedPassage } from "./passages.js";

// Milliseconds: until marks follow a re-render, and before text that does not match is read again.
const SETTLE = 100;
const TEXT_FRESH_FOR = 2000;

export class PassageList {
  #rows = h("div");
  #offer = h("button", {
    type: "button",
    popover: "manual",
    onmousedown: (event) => event.preventDefault(),
    onclick: () => this.#accept(),
  });
  element = h("div", {}, this.#offer, this.#rows);
  /** @type {Map<string, { row: HTMLElement, chips: Chips }>} */
  #shown = new Map();
  /** @type {Range[]} */
  #marks = [];
  /** @type {ReturnType<typeof selectedPassage>} */
  #selected = null;
  #watcher = new MutationObserver((changes) => this.#followRender(changes));
  /** @type {Element | null} */
  #text = null;
  #settling = 0;
  #readAt = 0;
  #host;

  /**
   * @param {object} host
   * @param {Message} host.message
   * @param {Words} host.words
   * @param {HTMLElement} host.tooltip
   * @param {Node} host.root  The document or shadow root that the bar is in.
   * @param {() => Element | null} host.text  The element that shows the message's text.
   * @param {(part: Part, near: DOMRect) => void} host.pick
   * @param {AbortSignal} host.signal
   */
  constructor(host) {
    this.#host = host;
    this.#offer.append(icon(SMILE), host.words.say("reactToSelection"));
    host.signal.addEventListener("abort", () => this.show());
  }

  async show() {
    const wanted = () =>
      this.#host.signal.aborted
        ? []
        : (this.#host.message.view?.highlights ?? []).filter((part) => part.emoji.length);
    const sources = wanted().length ? await this.#sources() : new Map();
    const parts = wanted();
    this.#text = parts.length ? this.#host.text() : null;
    const blocks = this.#text && blocksOf(this.#text, sources);
    const found = parts.flatMap((part) => {
      const range = blocks?.get(part.block_id ?? "")?.rangeOf(part);
      return range ? [{ part, range }] : [];
    });
    const marks = found.map(({ range }) => range);
    repaint(this.#marks, marks);
    this.#marks = marks;
    this.#shown = new Map(found.map(({ part, range }) => this.#row(part, range.toString())));
    arrange(
      this.#rows,
      [...this.#shown.values()].map(({ row }) => row),
    );
    if (parts.length)
      this.#watcher.observe(this.#host.root, { subtree: true, childList: true, characterData: true });
    else this.#watcher.disconnect();
  }

  async followSelection() {
    const { message, signal } = this.#host;
    const selected = () => {
      const [text, selection] = [this.#host.text(), getSelection()];
      return message.sessionId && !selection?.isCollapsed && text?.contains(selection?.anchorNode ?? null)
        ? text
        : null;
    };
    const find = async () => {
      const sources = selected() && (await this.#sources());
      const text = selected();
      return sources && text ? selectedPassage(blocksOf(text, sources)) : null;
    };
    this.#selected = await find();
    if (!this.#selected && selected() && Date.now() - this.#readAt > TEXT_FRESH_FOR) {
      // The stored text may have grown since.
      message.blocks = undefined;
      this.#selected = await find();
    }
    if (this.#selected && !signal.aborted) openNear(this.#offer, this.#selected.box);
    else close(this.#offer);
  }

  /** The stored text, by block id. */
  #sources() {
    const { message } = this.#host;
    if (!message.blocks) this.#readAt = Date.now();
    return (message.blocks ??= call("GET", `messages/${encodeURIComponent(message.id)}`).then(
      (/** @type {{ content: string | { id: string, text: string }[] }} */ { content }) =>
        new Map(
          typeof content === "string" ? [["main", content]] : content.map(({ id, text }) => [id, text]),
        ),
      () => ((message.blocks = undefined), new Map()),
    ));
  }

  /** A range dies with the nodes that a framework replaces. @param {MutationRecord[]} changes */
  #followRender(changes) {
    const text = this.#host.text();
    if (text === this.#text && !changes.some((change) => text?.contains(change.target))) return;
    this.#settling ||= setTimeout(() => ((this.#settling = 0), this.show()), SETTLE);
  }

  /** @param {Reacted} part @param {string} quote @returns {[string, { row: HTMLElement, chips: Chips }]} */
  #row(part, quote) {
    const { message, words, tooltip } = this.#host;
    const key = keyOf(part) + quote;
    let shown = this.#shown.get(key);
    if (!shown) {
      const chips = new Chips(tooltip, words, (group) => message.setEmoji(part, group, !group.me));
      const label = words.say("reactionsTo", { quote: [...quote].slice(0, 80).join("") });
      const attributes = { class: "row passage", part: "passage", role: "group", "aria-label": label };
      shown = { chips, row: h("div", attributes, h("q", {}, quote), chips.element) };
    }
    shown.chips.show(part.emoji);
    return [key, shown];
  }

  #accept() {
    if (!this.#selected) return;
    const { part, box } = this.#selected;
    close(this.#offer);
    getSelection()?.removeAllRanges();
    this.#host.pick(part, box);
  }
}
