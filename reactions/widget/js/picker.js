// The emoji picker: search, skin tones, the space's quick row and its custom emoji.
/** @import { Choice, Emoji } from "./types.js" */
import { identity, readAll, wording } from "./api.js";
import { close, glyph, h, openNear, spoken } from "./dom.js";

/** @typedef {{ quick_emoji: string[], results: Choice[] }} Catalogue */

const COLUMNS = 8;
const MAX_FOUND = 200;
const FRESH_FOR = 60_000;
const TONES = ["✋ Default", "✋🏻 Light", "✋🏼 Medium-light", "✋🏽 Medium", "✋🏾 Medium-dark", "✋🏿 Dark"];
/** @type {Record<string, string>} */
const CATEGORIES = {
  custom: "⭐",
  people: "😀",
  nature: "🌿",
  foods: "🍎",
  activity: "⚽",
  places: "🚗",
  objects: "💡",
  symbols: "🔣",
  flags: "🏁",
  new: "🆕",
};

/** @type {Map<string, Promise<Catalogue>>} */
const catalogues = new Map();
export const forgetCatalogues = () => catalogues.clear();
identity.addEventListener("change", forgetCatalogues);
let tone = 0;

/** @param {string} session */
function catalogueOf(session) {
  let catalogue = catalogues.get(session);
  if (!catalogue) {
    catalogues.set(
      session,
      (catalogue = readAll(`emoji?limit=1000&session_id=${encodeURIComponent(session)}`)),
    );
    catalogue.then(
      () => setTimeout(() => catalogues.delete(session), FRESH_FOR),
      () => catalogues.delete(session),
    );
  }
  return catalogue;
}

export class Picker {
  /** @type {Catalogue} */
  #catalogue = { quick_emoji: [], results: [] };
  #category = "people";
  /** @type {(emoji: Emoji) => void} */
  #onPick = () => {};
  #search = h("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": "Search emoji",
    oninput: () => this.#fill(),
    onkeydown: (event) => this.#leaveSearch(event),
  });
  #tone = h(
    "select",
    { "aria-label": "Skin tone", onchange: () => this.#changeTone() },
    ...TONES.map((name) => h("option", {}, name)),
  );
  #quick = h("div", { class: "grid", role: "group", "aria-label": "Quick reactions", onkeydown: moveFocus });
  #tabs = h("div", { class: "row tabs", role: "group", "aria-label": "Categories", onkeydown: moveFocus });
  #results = h("div", { class: "grid results", role: "group", "aria-label": "Emoji", onkeydown: moveFocus });
  #status = h("p", { role: "status" });
  element = h(
    "div",
    { class: "picker", part: "picker", popover: "auto", role: "dialog", "aria-label": "Pick an emoji" },
    h("div", { class: "row" }, this.#search, this.#tone),
    this.#quick,
    this.#tabs,
    this.#status,
    this.#results,
  );

  /** @param {HTMLElement} opener  Gets the focus back. */
  constructor(opener) {
    this.element.addEventListener("beforetoggle", () => {
      if (this.element.matches(":focus-within")) opener.focus({ preventScroll: true });
    });
  }

  /** @param {string} session @param {DOMRect} near @param {(emoji: Emoji) => void} onPick */
  async open(session, near, onPick) {
    this.#onPick = onPick;
    this.#search.value = "";
    this.#tone.selectedIndex = tone;
    this.#status.textContent = "Loading…";
    openNear(this.element, near);
    this.#search.focus({ preventScroll: true });
    try {
      this.#catalogue = await catalogueOf(session);
      this.#fillTabs();
      this.#fill();
      if (this.element.matches(":popover-open")) openNear(this.element, near);
    } catch (error) {
      this.#status.textContent = wording(error);
    }
  }

  #changeTone() {
    tone = this.#tone.selectedIndex;
    this.#fill();
  }

  #fillTabs() {
    const used = new Set(this.#catalogue.results.map((choice) => choice.category));
    const tabs = [...used].map((category) => {
      const onclick = () => {
        this.#category = category;
        this.#search.value = "";
        this.#fill();
      };
      return h(
        "button",
        { type: "button", class: "bare", "aria-label": category, title: category, onclick },
        CATEGORIES[category] ?? "…",
      );
    });
    fillGroup(this.#tabs, tabs);
  }

  #fill() {
    const { results, quick_emoji } = this.#catalogue;
    const words = this.#search.value
      .toLowerCase()
      .split(/[\s:]+/)
      .filter(Boolean);
    const found = words.length
      ? search(results, words)
      : results.filter((choice) => choice.category === this.#category);
    const quick = quick_emoji.map(
      (emoji) =>
        results.find((choice) => choice.emoji === emoji) ?? {
          emoji,
          name: emoji,
          image_url: null,
          skins: [],
        },
    );
    fillGroup(
      this.#quick,
      quick.map((choice) => this.#button(choice)),
    );
    fillGroup(
      this.#results,
      found.map((choice) => this.#button(choice)),
    );
    this.#results.scrollTop = 0;
    this.#status.textContent = found.length ? "" : "No emoji found.";
    for (const tab of this.#tabs.children)
      tab.setAttribute("aria-pressed", String(!words.length && tab.ariaLabel === this.#category));
  }

  /** @param {Emoji & { skins: string[] }} choice */
  #button(choice) {
    const skin = choice.skins[tone - 1];
    const emoji = skin
      ? { emoji: skin, name: `${choice.name}::skin-tone-${tone + 1}`, image_url: null }
      : choice;
    const onclick = () => {
      close(this.element);
      this.#onPick(emoji);
    };
    return h(
      "button",
      { type: "button", class: "bare", "aria-label": spoken(emoji.name), title: `:${emoji.name}:`, onclick },
      glyph(emoji),
    );
  }

  /** @param {KeyboardEvent} event */
  #leaveSearch(event) {
    const first = this.#results.querySelector("button");
    if (event.isComposing || !["Enter", "ArrowDown", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") close(this.element);
    else if (event.key === "Enter" && this.#search.value) first?.click();
    else first?.focus();
  }
}

/** Whole names first, then their beginnings. @param {Choice[]} choices @param {string[]} words */
function search(choices, words) {
  const typed = words.join("_");
  const text = (/** @type {Choice} */ choice) =>
    [choice.emoji, choice.name, ...choice.keywords].join(" ").toLowerCase();
  const rank = (/** @type {Choice} */ { name, keywords }) =>
    [name === typed, name.startsWith(typed), keywords.includes(typed), true].indexOf(true);
  return choices
    .filter((choice) => words.every((word) => text(choice).includes(word)))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_FOUND);
}

/** A group is one stop for Tab; the arrow keys move within it. @param {HTMLElement} group @param {HTMLElement[]} buttons */
function fillGroup(group, buttons) {
  buttons.forEach((button, index) => (button.tabIndex = index ? -1 : 0));
  group.replaceChildren(...buttons);
}

/** @param {KeyboardEvent & { target: HTMLElement }} event */
function moveFocus(event) {
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -COLUMNS, ArrowDown: COLUMNS }[event.key];
  if (!step) return;
  event.preventDefault();
  const buttons = [...(event.target.parentElement?.querySelectorAll("button") ?? [])];
  const next = buttons[buttons.findIndex((button) => button === event.target) + step];
  if (!next) return;
  event.target.tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
}
