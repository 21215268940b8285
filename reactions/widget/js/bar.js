// <chat-reactions message-id="…">
/** @import { Message } from "./message.js" */
/** @import { Part } from "./types.js" */
import { configure, identity, wording } from "./api.js";
import { Chips } from "./chips.js";
import { h, icon, SMILE, THUMB } from "./dom.js";
import { WHOLE } from "./message.js";
import { leave, sit, steerStream } from "./page.js";
import { PassageList } from "./passage-list.js";
import { Picker } from "./picker.js";
import { DEFAULT_TAGS, reasonForm } from "./reason.js";
import { sheet } from "./styles.js";

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;
const ID = /^[^\0\p{Surrogate}]{1,255}$/u;

export class ReactionBar extends HTMLElement {
  static observedAttributes = [
    "message-id",
    "token",
    "for",
    "thumbs",
    "counts",
    "reasons",
    "emoji",
    "picker",
    "passages",
    "live",
  ];
  #root = this.attachShadow({ mode: "open" });
  /** Ends everything that the current content set up. @type {AbortController | undefined} */
  #life;

  connectedCallback() {
    this.#root.adoptedStyleSheets = [sheet];
    this.#start();
  }

  disconnectedCallback() {
    this.#life?.abort();
    this.#life = undefined;
  }

  /** @param {string} name @param {string | null} before @param {string | null} now */
  attributeChangedCallback(name, before, now) {
    if (name === "token" && now) configure({ token: now });
    else if (this.#life && before !== now) this.#start();
  }

  #start() {
    this.#life?.abort();
    const { signal } = (this.#life = new AbortController());
    identity.addEventListener("change", () => this.#start(), { signal });
    this.#root.replaceChildren();
    const given = this.getAttribute("message-id") ?? "";
    const id = UUID.test(given) ? given.toLowerCase() : given;
    // One malformed id would fail the batch read of every other bar.
    if (!ID.test(id)) return console.warn("chat-reactions: message-id must be 1 to 255 characters.", this);

    const seat = sit(id, isOn(this, "live"));
    const observer = new IntersectionObserver((entries) => {
      seat.visible = entries[entries.length - 1].isIntersecting;
      steerStream();
    });
    observer.observe(this);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      leave(seat);
    });
    this.#root.append(new Content(this, seat.message, signal).element);
  }
}

/** @param {Element} bar @param {string} feature */
const isOn = (bar, feature) => !["off", "false"].includes(bar.getAttribute(feature) ?? "");

/** What a bar shows for one message and one user. */
class Content {
  element = h("div");
  #like = this.#thumb("like", "Like");
  #dislike = this.#thumb("dislike", "Dislike");
  /** @type {HTMLButtonElement} */
  #add = h(
    "button",
    {
      type: "button",
      class: "bare",
      part: "add",
      "aria-label": "Add reaction",
      "aria-haspopup": "dialog",
      onclick: () => this.#pick(WHOLE, this.#add.getBoundingClientRect()),
    },
    icon(SMILE),
  );
  #tooltip = h("div", { role: "tooltip", popover: "manual" });
  #status = h("p", { role: "status", part: "status" });
  #reason = h("div");
  /** @type {Picker | undefined} */
  #picker;
  #bar;
  #message;
  #chips;
  #passages;

  /** @param {ReactionBar} bar @param {Message} message @param {AbortSignal} signal */
  constructor(bar, message, signal) {
    this.#bar = bar;
    this.#message = message;
    this.#chips = new Chips(this.#tooltip, (group) => message.setEmoji(WHOLE, group, !group.me));
    const marksPassages = bar.hasAttribute("for") && isOn(bar, "emoji") && isOn(bar, "passages");
    const text = () =>
      marksPassages
        ? /** @type {Document} */ (bar.getRootNode()).getElementById?.(bar.getAttribute("for") ?? "")
        : null;
    this.#passages = new PassageList({
      message,
      tooltip: this.#tooltip,
      text,
      pick: this.#pick.bind(this),
      signal,
    });

    const row = h("div", { class: "row", part: "bar", role: "group", "aria-label": "Reactions" });
    if (isOn(bar, "thumbs")) row.append(this.#like, this.#dislike);
    if (isOn(bar, "emoji")) row.append(this.#chips.element);
    if (isOn(bar, "emoji") && isOn(bar, "picker")) row.append(this.#add);
    this.element.append(row, this.#reason, this.#passages.element, this.#status, this.#tooltip);
    this.element.addEventListener("click", () => this.#say(""), { capture: true });

    message.addEventListener("change", () => this.#render(), { signal });
    message.addEventListener(
      "failure",
      (event) => this.#say(/** @type {CustomEvent} */ (event).detail, true),
      { signal },
    );
    this.#render();
  }

  #render() {
    const view = this.#message.view;
    const hadFocus = this.element.matches(":focus-within");
    this.element.hidden = !view;
    this.#passages.show(view?.highlights ?? []);
    if (!view) return;
    for (const [button, vote, count] of /** @type {const} */ ([
      [this.#like, "like", view.likes],
      [this.#dislike, "dislike", view.dislikes],
    ])) {
      const shown = count > 0 && isOn(this.#bar, "counts") ? count.toLocaleString() : "";
      button.setAttribute("aria-pressed", String(view.my_reaction === vote));
      button.setAttribute("aria-label", shown ? `${button.title}, ${shown}` : button.title);
      button.children[1].textContent = shown;
    }
    this.#chips.show(view.emoji);
    // The chip that had the focus is gone.
    if (hadFocus && !this.element.matches(":focus-within"))
      (this.#add.isConnected ? this.#add : this.#like).focus();
  }

  /** @param {"like" | "dislike"} vote @param {string} title */
  #thumb(vote, title) {
    return h(
      "button",
      { type: "button", class: "bare", part: vote, title, onclick: () => this.#press(vote) },
      icon(THUMB),
      h("span"),
    );
  }

  /** @param {"like" | "dislike"} pressed */
  async #press(pressed) {
    const vote = this.#message.view?.my_reaction === pressed ? "none" : pressed;
    const saving = this.#message.vote(vote);
    this.#reason.replaceChildren();
    if (vote === "dislike" && isOn(this.#bar, "reasons")) this.#askWhy();
    if (!(await saving) && !this.#reason.matches(":focus-within")) this.#reason.replaceChildren();
  }

  #askWhy() {
    const view = this.#message.view;
    if (!view) return;
    const tags = (this.#bar.getAttribute("tags") ?? DEFAULT_TAGS)
      .split(",")
      .map((tag) => tag.trim())
      .filter(Boolean);
    const onClose = () => {
      this.#reason.replaceChildren();
      this.#dislike.focus();
    };
    const form = reasonForm(tags, view, {
      onClose,
      onSend: async (reason) => {
        // After a failure the form stays, with all that was typed.
        if (!(await this.#message.vote("dislike", reason))) return;
        onClose();
        this.#say("Thanks for your feedback.");
      },
    });
    this.#reason.append(form);
  }

  /** @param {Part} part @param {DOMRect} near @param {() => Promise<void>} [check] */
  #pick(part, near, check) {
    const problem = check?.().then(() => "", wording);
    this.#picker ??= new Picker(this.#add);
    this.element.append(this.#picker.element);
    this.#picker.open(this.#message.sessionId ?? "", near, async (emoji) => {
      const refusal = problem && (await problem);
      if (refusal) this.#say(refusal, true);
      else this.#message.setEmoji(part, emoji, true);
    });
  }

  /** @param {string} text */
  #say(text, failed = false) {
    this.#status.textContent = text;
    this.#status.classList.toggle("failure", failed && Boolean(text));
  }
}
