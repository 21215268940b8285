// What a bar shows for one message and one user.
/** @import { ReactionBar } from "./bar.js" */
/** @import { Message } from "./message.js" */
/** @import { PassageList } from "./passage-list.js" */
/** @import { Picker } from "./picker.js" */
/** @import { Part } from "./types.js" */
/** @import { Words } from "./words.js" */
import { wording } from "./api.js";
import { Chips } from "./chips.js";
import { h, icon, SMILE, statusLine, THUMB } from "./dom.js";
import { WHOLE } from "./message.js";
import { naming } from "./names.js";
import { Reason } from "./reason.js";

/** @param {Element} bar @param {string} feature */
export const isOn = (bar, feature) => !["off", "false"].includes(bar.getAttribute(feature) ?? "");

export class Content {
  #tooltip = h("div", { role: "tooltip", popover: "manual" });
  #status = statusLine();
  #passageSlot = h("div");
  /** @type {Picker | undefined} */
  #picker;
  /** @type {Promise<PassageList> | undefined} */
  #passages;
  #element;
  #thumbs;
  #add;
  #chips;
  #reason;
  #bar;
  #message;
  #words;
  #signal;

  /** @param {ReactionBar} bar @param {ShadowRoot} root @param {Message} message @param {Words} words @param {AbortSignal} signal */
  constructor(bar, root, message, words, signal) {
    this.#bar = bar;
    this.#message = message;
    this.#words = words;
    this.#signal = signal;
    this.#thumbs = { like: this.#thumb("like"), dislike: this.#thumb("dislike") };
    this.#add = h(
      "button",
      {
        type: "button",
        class: "bare",
        part: "add",
        "aria-label": words.say("addReaction"),
        "aria-haspopup": "dialog",
      },
      icon(SMILE),
    );
    this.#add.onclick = () => this.#pick(WHOLE, this.#add.getBoundingClientRect());
    this.#chips = new Chips(this.#tooltip, words, (group) => message.setEmoji(WHOLE, group, !group.me));
    this.#reason = new Reason(bar, message, words, this.#thumbs.dislike);

    const row = h("div", { class: "row", part: "bar", role: "group", "aria-label": words.say("reactions") });
    if (isOn(bar, "thumbs")) row.append(this.#thumbs.like, this.#thumbs.dislike);
    if (isOn(bar, "emoji")) row.append(this.#chips.element);
    if (isOn(bar, "emoji") && isOn(bar, "picker")) row.append(this.#add);
    this.#element = h(
      "div",
      words.attributes,
      row,
      this.#reason.element,
      this.#passageSlot,
      this.#status.element,
      this.#tooltip,
    );
    this.#element.addEventListener("click", () => this.#status.say(""), { capture: true });
    root.append(this.#element);

    /** @param {EventTarget} source @param {string} type @param {(event: any) => unknown} listener */
    const on = (source, type, listener) => source.addEventListener(type, listener, { signal });
    on(message, "change", () => this.#render());
    on(naming, "change", () => this.#render());
    on(message, "failure", (event) => this.#status.say(wording(event.detail, words), true));
    on(message, "thanks", () => this.#status.say(words.say("thanks")));
    on(document, "selectionchange", () => this.#followSelection());
    this.#render();
  }

  #render() {
    const view = this.#message.view;
    const hadFocus = this.#element.matches(":focus-within");
    this.#element.hidden = !view;
    if (this.#passages || (view?.highlights.length && this.#marksPassages()))
      this.#loadPassages().then((passages) => passages.show());
    if (!view) return;
    for (const vote of /** @type {const} */ (["like", "dislike"])) {
      const [button, count] = [this.#thumbs[vote], view[`${vote}s`]];
      const shown = count > 0 && isOn(this.#bar, "counts") ? this.#words.number(count) : "";
      button.setAttribute("aria-pressed", String(view.my_reaction === vote));
      button.setAttribute("aria-label", shown ? `${button.title}, ${shown}` : button.title);
      button.children[1].textContent = shown;
    }
    this.#chips.show(view.emoji);
    this.#reason.render();
    // The chip that had the focus is gone.
    if (hadFocus && !this.#element.matches(":focus-within"))
      (this.#add.isConnected ? this.#add : this.#thumbs.like).focus();
  }

  /** @param {"like" | "dislike"} vote */
  #thumb(vote) {
    const attributes = { type: "button", class: "bare", part: vote, title: this.#words.say(vote) };
    return h("button", { ...attributes, onclick: () => this.#press(vote) }, icon(THUMB), h("span"));
  }

  /** @param {"like" | "dislike"} pressed */
  async #press(pressed) {
    const vote = this.#message.view?.my_reaction === pressed ? "none" : pressed;
    this.#reason.setOpen(vote === "dislike" && isOn(this.#bar, "reasons"));
    if ((await this.#message.vote(vote)) === "failed") this.#reason.closeIfUntouched();
  }

  /** @param {Part} part @param {DOMRect} near */
  async #pick(part, near) {
    try {
      // Even a loaded module takes a moment, in which the next key would miss the picker.
      if (!this.#picker) {
        const { Picker } = await import("./picker.js");
        this.#picker ??= new Picker(this.#add, this.#words);
      }
    } catch {
      return this.#status.say(this.#words.say("offline"), true);
    }
    if (this.#signal.aborted) return;
    this.#element.append(this.#picker.element);
    this.#picker.open(this.#message.sessionId ?? "", near, (emoji) =>
      this.#message.setEmoji(part, emoji, true),
    );
  }

  #marksPassages() {
    return this.#bar.hasAttribute("for") && isOn(this.#bar, "emoji") && isOn(this.#bar, "passages");
  }

  /** The element that shows the message's text. */
  #text() {
    const root = /** @type {Document} */ (this.#bar.getRootNode());
    return root.getElementById?.(this.#bar.getAttribute("for") ?? "") ?? null;
  }

  #followSelection() {
    const selection = getSelection();
    const selects =
      this.#marksPassages() &&
      !selection?.isCollapsed &&
      this.#text()?.contains(selection?.anchorNode ?? null);
    if (selects || this.#passages) this.#loadPassages().then((passages) => passages.followSelection());
  }

  /** On first use. */
  #loadPassages() {
    return (this.#passages ??= import("./passage-list.js").then(({ PassageList }) => {
      const passages = new PassageList({
        message: this.#message,
        words: this.#words,
        tooltip: this.#tooltip,
        signal: this.#signal,
        text: () => this.#text(),
        root: this.#bar.getRootNode(),
        pick: (part, near) => this.#pick(part, near),
      });
      this.#passageSlot.append(passages.element);
      return passages;
    }));
  }
}
