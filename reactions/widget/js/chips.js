// A target's emoji as toggle buttons, with who reacted on hover or focus.
/** @import { Group } from "./types.js" */
/** @import { Words } from "./words.js" */
import { arrange, close, glyph, h, openNear, spoken } from "./dom.js";
import { namesOf } from "./names.js";

const INLINE = 20;

export class Chips {
  element = h("span", { class: "chips" });
  /** @type {Map<string, HTMLButtonElement>} */
  #buttons = new Map();
  /** @type {Group[]} */
  #groups = [];
  #expanded = false;
  #more = h("button", { type: "button", class: "bare", onclick: () => this.#expand() });
  #tooltip;
  #words;
  #onToggle;

  /** @param {HTMLElement} tooltip @param {Words} words @param {(group: Group) => void} onToggle */
  constructor(tooltip, words, onToggle) {
    this.#words = words;
    this.#tooltip = tooltip;
    this.#onToggle = onToggle;
  }

  /** @param {Group[]} groups */
  show(groups) {
    // Chips keep their places while counts change, so that none slips from under a finger.
    const places = this.#groups.map((group) => group.emoji);
    const placeOf = (/** @type {Group} */ { emoji }) =>
      places.includes(emoji) ? places.indexOf(emoji) : places.length;
    this.#groups = groups.toSorted((a, b) => placeOf(a) - placeOf(b));
    const shown = this.#groups.filter((group, index) => this.#expanded || index < INLINE || group.me);
    this.#buttons = new Map(shown.map((group) => [group.emoji, this.#chip(group)]));
    this.#more.textContent = this.#words.say(this.#expanded ? "showLess" : "showMore", {
      count: groups.length - shown.length,
    });
    this.#more.setAttribute("aria-expanded", String(this.#expanded));
    const folds = this.#expanded ? groups.length > INLINE : shown.length < groups.length;
    const before = this.element.children.length;
    arrange(this.element, [...this.#buttons.values(), ...(folds ? [this.#more] : [])]);
    if (this.element.children.length < before) close(this.#tooltip);
  }

  #expand() {
    this.#expanded = !this.#expanded;
    this.show(this.#groups);
  }

  /** @param {Group} group */
  #chip(group) {
    const button = this.#buttons.get(group.emoji) ?? this.#newChip(group);
    button.setAttribute("aria-pressed", String(group.me));
    button.setAttribute(
      "aria-label",
      `${this.#words.language === "en" || group.image_url ? spoken(group.name) : group.emoji}, ${this.#words.number(group.count)}`,
    );
    button.setAttribute("aria-description", whoReacted(group, this.#words));
    button.children[1].textContent = this.#words.number(group.count);
    if (group.image_url) button.children[0].setAttribute("src", group.image_url);
    if (button.matches(":hover, :focus")) this.#tooltip.textContent = whoReacted(group, this.#words);
    return button;
  }

  /** @param {Group} first */
  #newChip(first) {
    const now = () => this.#groups.find((group) => group.emoji === first.emoji) ?? first;
    const tell = () => {
      this.#tooltip.textContent = whoReacted(now(), this.#words);
      openNear(this.#tooltip, button.getBoundingClientRect());
    };
    const hush = () => close(this.#tooltip);
    const button = h(
      "button",
      {
        type: "button",
        part: "chip",
        onclick: () => this.#onToggle(now()),
        onmouseenter: tell,
        onfocus: tell,
        onmouseleave: hush,
        onblur: hush,
        onkeydown: (event) => event.key === "Escape" && hush(),
      },
      glyph(first),
      h("span"),
    );
    return button;
  }
}

/** @param {Group} group @param {Words} words */
function whoReacted({ users, count, name, emoji }, words) {
  // Isolated, or a name in another script would reorder the sentence around it.
  const isolate = (/** @type {string} */ text) =>
    words.attributes.dir || /[\u0590-\u08ff\u202a-\u202e]/.test(text) ? `\u2068${text}\u2069` : text;
  const named = namesOf(users.slice(0, count)).map(isolate);
  const others = count - named.length;
  const rest = others ? [words.say(named.length ? "others" : "people", { count: others })] : [];
  return words.say("reactedWith", {
    count,
    names: words.list([...named, ...rest]),
    emoji: isolate(words.language === "en" ? `:${name}:` : emoji),
  });
}
