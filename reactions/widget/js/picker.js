// The emoji picker: search, skin tones, the space's quick row and its custom emoji.
/** @import { Catalogue } from "./catalogue.js" */
/** @import { Strings } from "./public.d.ts" */
/** @import { Choice, Emoji } from "./types.js" */
/** @import { Words } from "./words.js" */
import { wording } from "./api.js";
import { catalogueOf } from "./catalogue.js";
import { close, glyph, h, openNear, spoken } from "./dom.js";

const COLUMNS = 8;
const MAX_FOUND = 200;
const TONES = /** @type {const} */ ([
  ["✋", "toneDefault"],
  ["✋🏻", "toneLight"],
  ["✋🏼", "toneMediumLight"],
  ["✋🏽", "toneMedium"],
  ["✋🏾", "toneMediumDark"],
  ["✋🏿", "toneDark"],
]);
/** @type {Record<string, [string, keyof Strings]>} */
const CATEGORIES = {
  custom: ["⭐", "custom"],
  people: ["😀", "smileys"],
  nature: ["🌿", "nature"],
  foods: ["🍎", "foods"],
  activity: ["⚽", "activity"],
  places: ["🚗", "places"],
  objects: ["💡", "objects"],
  symbols: ["🔣", "symbols"],
  flags: ["🏁", "flags"],
  new: ["🆕", "new"],
};

let tone = 0;

export class Picker {
  /** @type {Catalogue} */
  #catalogue = { quick_emoji: [], results: [] };
  #category = "people";
  /** @type {(emoji: Emoji) => void} */
  #onPick = () => {};
  #search = h("input", {
    type: "search",
    oninput: () => this.#fill(),
    onkeydown: (event) => this.#leaveSearch(event),
  });
  #tone = h("select", { onchange: () => this.#changeTone() });
  #quick = h("div", { class: "grid", role: "group", onkeydown: moveFocus });
  #tabs = h("div", { class: "row tabs", role: "group", onkeydown: moveFocus });
  #results = h("div", { class: "grid results", role: "group", onkeydown: moveFocus });
  #status = h("p", { role: "status" });
  element = h(
    "div",
    { class: "picker", part: "picker", popover: "auto", role: "dialog" },
    h("div", { class: "row" }, this.#search, this.#tone),
    this.#quick,
    this.#tabs,
    this.#status,
    this.#results,
  );
  #words;

  /** @param {HTMLElement} opener  Gets the focus back. @param {Words} words */
  constructor(opener, words) {
    this.#words = words;
    this.element.ariaLabel = words.say("pickEmoji");
    this.#search.ariaLabel = words.say("searchEmoji");
    this.#search.placeholder = words.say("search");
    this.#tone.ariaLabel = words.say("skinTone");
    this.#tone.append(...TONES.map(([hand, name]) => h("option", {}, `${hand} ${words.say(name)}`)));
    this.#quick.ariaLabel = words.say("quickReactions");
    this.#tabs.ariaLabel = words.say("categories");
    this.#results.ariaLabel = words.say("emoji");
    this.element.addEventListener("beforetoggle", () => {
      if (this.element.matches(":focus-within")) opener.focus({ preventScroll: true });
    });
  }

  /** @param {string} session @param {DOMRect} near @param {(emoji: Emoji) => void} onPick */
  async open(session, near, onPick) {
    this.#onPick = onPick;
    this.#search.value = "";
    this.#tone.selectedIndex = tone;
    this.#status.textContent = this.#words.say("loading");
    openNear(this.element, near);
    this.#search.focus({ preventScroll: true });
    try {
      this.#catalogue = await catalogueOf(session, this.#words.language);
      this.#fillTabs();
      this.#fill();
      if (this.element.matches(":popover-open")) openNear(this.element, near);
    } catch (error) {
      this.#status.textContent = wording(error, this.#words);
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
      const [sign, key] = CATEGORIES[category] ?? CATEGORIES.new;
      const title = this.#words.say(key);
      return h(
        "button",
        { type: "button", class: "bare", value: category, "aria-label": title, title, onclick },
        sign,
      );
    });
    fillGroup(this.#tabs, tabs);
  }

  #fill() {
    const { results, quick_emoji } = this.#catalogue;
    const words = plain(this.#search.value)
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
    this.#status.textContent = found.length ? "" : this.#words.say("noEmoji");
    for (const tab of this.#tabs.children)
      tab.setAttribute("aria-pressed", String(!words.length && tab.getAttribute("value") === this.#category));
  }

  /** @param {Emoji & { skins: string[], label?: string }} choice */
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
      {
        type: "button",
        class: "bare",
        "aria-label": choice.label ?? spoken(emoji.name),
        title: choice.label ?? `:${emoji.name}:`,
        onclick,
      },
      glyph(emoji),
    );
  }

  /** @param {KeyboardEvent} event */
  #leaveSearch(event) {
    const first = this.#results.querySelector("button");
    if (!["Enter", "ArrowDown", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") close(this.element);
    else if (event.key === "Enter" && this.#search.value) first?.click();
    else first?.focus();
  }
}

/** Without case, accents and width, and with hiragana as katakana. @param {string} text */
const plain = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f\u064b-\u0655]/g, "")
    .replace(/[ぁ-ゖ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + 0x60));

/** Whole names first, then their beginnings. @param {Choice[]} choices @param {string[]} words */
function search(choices, words) {
  const typed = words.join("_");
  const text = (/** @type {Choice} */ choice) =>
    plain([choice.emoji, choice.name, choice.label, ...choice.keywords].join(" "));
  const rank = (/** @type {Choice} */ { name, label, keywords }) => {
    const names = [name, plain(label ?? "").replaceAll(" ", "_")];
    return [
      names.includes(typed),
      names.some((own) => own.startsWith(typed)),
      keywords.includes(typed),
      true,
    ].indexOf(true);
  };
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
  const onward = getComputedStyle(event.target).direction === "rtl" ? -1 : 1;
  const step = { ArrowLeft: -onward, ArrowRight: onward, ArrowUp: -COLUMNS, ArrowDown: COLUMNS }[event.key];
  if (!step) return;
  event.preventDefault();
  const buttons = [...(event.target.parentElement?.querySelectorAll("button") ?? [])];
  const next = buttons[buttons.findIndex((button) => button === event.target) + step];
  if (!next) return;
  event.target.tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
}
