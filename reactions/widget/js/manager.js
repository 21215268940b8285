// <chat-emoji-manager space-id="…">: members upload custom emoji, and moderators review them.
/** @import { Words } from "./words.js" */
import { call, readAll, wording } from "./api.js";
import { forgetCatalogues } from "./catalogue.js";
import { h, statusLine } from "./dom.js";
import { WidgetElement } from "./element.js";
import { isConfigured } from "./user.js";

/** @typedef {"pending" | "approved" | "rejected" | "revoked" | "deleted"} Status */
/** @typedef {{ shortcode: string, status: Status, image_url: string, reason: string | null }} Custom */

export class EmojiManager extends WidgetElement {
  static observedAttributes = ["space-id", "token"];

  /** @param {ShadowRoot} root @param {Words} words */
  fill(root, words) {
    root.append(new Card(`spaces/${encodeURIComponent(this.getAttribute("space-id") ?? "")}`, words).element);
  }
}

class Card {
  #list = h("ul");
  #status = statusLine({ tabindex: "-1" });
  #form = h("form", { class: "row", onsubmit: (event) => this.#upload(event) });
  /** Only the latest read is shown. */
  #reads = 0;
  #space;
  #words;

  /** @param {string} space  Its path. @param {Words} words */
  constructor(space, words) {
    this.#space = space;
    this.#words = words;
    const shortcode = { name: "shortcode", required: true, size: "12", pattern: "[A-Za-z0-9_]{2,32}" };
    const image = {
      name: "image",
      type: "file",
      required: true,
      accept: "image/png,image/apng,image/gif,image/webp",
    };
    this.#form.append(
      h("label", {}, words.say("shortcode"), h("input", { ...shortcode, title: words.say("shortcodeRule") })),
      h("label", {}, words.say("image"), h("input", image)),
      h("button", { class: "primary" }, words.say("upload")),
    );
    this.#list.ariaLabel = words.say("customEmoji");
    this.element = h(
      "div",
      { class: "card", part: "card", ...words.attributes },
      this.#form,
      this.#status.element,
      this.#list,
    );
    this.#load();
  }

  async #load() {
    const read = ++this.#reads;
    if (!isConfigured()) return;
    try {
      const [space, { results }] = await Promise.all([
        call("GET", this.#space),
        readAll(`${this.#space}/emoji?limit=1000`),
      ]);
      const moderates = ["owner", "moderator"].includes(space.my_role);
      /** @type {Custom[]} */
      const pendingFirst = results.sort(
        (/** @type {Custom} */ a, /** @type {Custom} */ b) =>
          +(b.status === "pending") - +(a.status === "pending"),
      );
      if (read === this.#reads)
        this.#list.replaceChildren(...pendingFirst.map((emoji) => this.#row(emoji, moderates)));
    } catch (error) {
      if (read === this.#reads) this.#status.say(wording(error, this.#words), true);
    }
  }

  /** @param {Custom} custom @param {boolean} moderates */
  #row({ shortcode, status, image_url, reason }, moderates) {
    const words = this.#words;
    const emoji = `:${shortcode}:`;
    const path = `${this.#space}/emoji/${shortcode}`;
    const why = h("input", {
      placeholder: words.say("reason"),
      size: "10",
      maxlength: "500",
      "aria-label": words.say("reasonFor", { emoji }),
    });
    /** @param {"approve" | "reject" | "revoke" | "delete"} verb @param {Status} verdict */
    const button = (verb, verdict) => {
      const request = () =>
        verb === "delete"
          ? call("DELETE", path)
          : call("POST", `${path}/review`, { status: verdict, reason: why.value });
      const onclick = () => this.#act(request(), words.say("nowIs", { emoji, status: words.say(verdict) }));
      return h(
        "button",
        { type: "button", "aria-label": `${words.say(verb)} ${emoji}`, onclick },
        words.say(verb),
      );
    };

    const row = h(
      "li",
      {},
      h("img", { src: image_url, alt: "" }),
      h(
        "span",
        { class: "what" },
        h("strong", {}, emoji),
        ` ${words.say(status)}`,
        reason ? `: ${reason}` : "",
      ),
    );
    if (moderates && status === "pending")
      row.append(button("approve", "approved"), why, button("reject", "rejected"));
    else if (moderates && status === "approved") row.append(button("revoke", "revoked"));
    else if (moderates || status === "pending") row.append(button("delete", "deleted"));
    return row;
  }

  /** @param {SubmitEvent} event */
  async #upload(event) {
    event.preventDefault();
    const upload = call("POST", `${this.#space}/emoji`, new FormData(this.#form));
    if (await this.#act(upload, this.#words.say("uploaded"))) this.#form.reset();
  }

  /** @param {Promise<unknown>} request @param {string} done */
  async #act(request, done) {
    try {
      await request;
    } catch (error) {
      this.#status.say(wording(error, this.#words), true);
      return false;
    }
    forgetCatalogues();
    this.#status.say(done);
    // The pressed button is about to be replaced.
    this.#status.element.focus();
    await this.#load();
    return true;
  }
}
