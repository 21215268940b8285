// What both elements share: a styled shadow root, filled anew whenever its premises change.
/** @import { Words } from "./words.js" */
import { shield } from "./keys.js";
import { styleSheet } from "./styles.js";
import { identity, setToken } from "./user.js";
import { language, wordsFor } from "./words.js";

// A server has none, and only imports this.
const BaseElement = globalThis.HTMLElement ?? Object;

export class WidgetElement extends BaseElement {
  #root = this.attachShadow({ mode: "open" });
  /** Ends everything that the current content set up. @type {AbortController | undefined} */
  #life;

  constructor() {
    super();
    this.#root.adoptedStyleSheets = [styleSheet()];
    shield(this.#root);
  }

  connectedCallback() {
    this.restart();
  }

  disconnectedCallback() {
    this.#life?.abort();
    this.#life = undefined;
  }

  /** @param {string} name @param {string | null} before @param {string | null} now */
  attributeChangedCallback(name, before, now) {
    if (name === "token" && now) setToken(now);
    else if (this.#life && before !== now) this.restart();
  }

  async restart() {
    this.#life?.abort();
    const { signal } = (this.#life = new AbortController());
    for (const premise of [identity, language])
      premise.addEventListener("change", () => this.restart(), { signal });
    this.#root.replaceChildren();
    let words = wordsFor(this);
    if (words instanceof Promise) words = await words;
    if (!signal.aborted) this.fill(this.#root, words, signal);
  }

  /** @type {(root: ShadowRoot, words: Words, signal: AbortSignal) => void} */
  fill() {}
}
