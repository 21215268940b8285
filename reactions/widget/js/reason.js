// The "what went wrong?" form. Its draft lives with the message, and so outlasts any one bar.
/** @import { ReactionBar } from "./bar.js" */
/** @import { Message } from "./message.js" */
/** @import { Draft } from "./types.js" */
/** @import { Words } from "./words.js" */
import { h } from "./dom.js";

// What is stored, in every language, and the words for it.
const DEFAULT_TAGS = /** @type {const} */ ([
  ["Incorrect", "incorrect"],
  ["Not helpful", "notHelpful"],
  ["Off topic", "offTopic"],
  ["Unsafe", "unsafe"],
]);

export class Reason {
  element = h("div");
  /** @type {Draft | null} */
  #shown = null;
  #bar;
  #message;
  #words;
  #opener;

  /** @param {ReactionBar} bar @param {Message} message @param {Words} words @param {HTMLElement} opener */
  constructor(bar, message, words, opener) {
    this.#bar = bar;
    this.#message = message;
    this.#words = words;
    this.#opener = opener;
  }

  /** @param {boolean} open */
  setOpen(open) {
    const typed = this.#message.draft ?? { comment: "", tags: [], caret: null, sending: false };
    this.#message.setDraft(open ? { ...typed, bar: this.#bar } : null);
    // Under the last answer of a scrolling chat, it would open out of sight.
    if (open) requestAnimationFrame(() => this.element.scrollIntoView({ block: "nearest" }));
  }

  closeIfUntouched() {
    const { draft } = this.#message;
    if (draft && !draft.comment && !draft.tags.length && !this.element.matches(":focus-within"))
      this.setOpen(false);
  }

  render() {
    const { draft } = this.#message;
    if (draft && !draft.bar.isConnected) draft.bar = this.#bar;
    const own = draft?.bar === this.#bar ? draft : null;
    if (own !== this.#shown) {
      if (!own && this.element.matches(":focus-within")) this.#opener.focus();
      this.#shown = own;
      this.element.replaceChildren(...(own ? [this.#form(own)] : []));
      // A bar that replaces another goes on where the user was typing.
      if (own?.caret && document.activeElement === document.body) {
        const comment = this.element.querySelector("textarea");
        comment?.focus({ preventScroll: true });
        comment?.setSelectionRange(...own.caret);
      }
    }
    this.element.ariaBusy = String(Boolean(own?.sending));
  }

  /** @param {Draft} draft */
  #form(draft) {
    const words = this.#words;
    const tags = this.#bar.hasOwnTags
      ? this.#bar.tags
      : DEFAULT_TAGS.map(([value, key]) => ({ value, label: words.say(key) }));
    const toggles = tags.map(({ value, label }) => {
      const button = h(
        "button",
        { type: "button", "aria-pressed": String(draft.tags.includes(value)) },
        label,
      );
      button.onclick = () => {
        button.ariaPressed = String(button.ariaPressed !== "true");
        draft.tags = tags.filter((_, n) => toggles[n].ariaPressed === "true").map((tag) => tag.value);
      };
      return button;
    });
    const note = () =>
      Object.assign(draft, { comment: comment.value, caret: [comment.selectionStart, comment.selectionEnd] });
    /** @type {HTMLTextAreaElement} */
    const comment = h("textarea", {
      rows: "2",
      maxlength: "2000",
      "aria-label": words.say("comment"),
      placeholder: words.say("commentHint"),
      oninput: note,
      onfocus: note,
      // Later, since being taken out of the page is a blur too.
      onblur: () =>
        setTimeout(() => comment.isConnected && !comment.matches(":focus") && (draft.caret = null)),
    });
    comment.value = draft.comment;
    const close = () => this.setOpen(false);
    return h(
      "form",
      {
        class: "reason",
        part: "reason",
        "aria-label": words.say("whatWentWrong"),
        onkeydown: (event) => event.key === "Escape" && (event.preventDefault(), close()),
        onsubmit: (event) => (event.preventDefault(), this.#message.sendDraft()),
      },
      h("strong", {}, words.say("whatWentWrong")),
      h("div", { class: "row" }, ...toggles),
      comment,
      h(
        "div",
        { class: "row" },
        h("button", { class: "primary" }, words.say("send")),
        h("button", { type: "button", class: "bare", onclick: close }, words.say("skip")),
      ),
    );
  }
}
