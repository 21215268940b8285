// One message's reactions: what the server has confirmed, with the user's clicks laid over it.
/** @import { Draft, Emoji, Group, Part, Reacted, Summary, Update, Vote } from "./types.js" */
import { asRecord } from "./agent.js";
import { ApiError, call } from "./api.js";
import { currentUser } from "./user.js";

/**
 * @typedef {object} Wish  A click that the server has not confirmed yet.
 * @property {(summary: Summary) => void} apply  Does nothing if it already holds.
 * @property {(asker: string | undefined) => Promise<unknown>} send
 * @property {(before: Summary) => void} announce  Tells the page, once it is saved.
 *
 * @typedef {"saved" | "failed" | "overtaken"} Outcome
 */

/** @type {Part} */
export const WHOLE = { block_id: null, start: null, end: null };

/** @param {Part} part */
export const keyOf = (part) => JSON.stringify([part.block_id, part.start, part.end]);

/** Fires "change" when `view` may differ, "failure" with an error, and "thanks". */
export class Message extends EventTarget {
  /** @type {Summary | null} */
  #confirmed = null;
  /** The latest wish for each thing. @type {Map<string, Wish & { settle: (outcome: Outcome) => void }>} */
  #wishes = new Map();
  /** Grows with every change, so that a read which began earlier is known to be stale. */
  version = 0;
  /** @type {Draft | null} */
  draft = null;
  /** Its content, once passages have needed it. @type {Promise<Map<string, string>> | undefined} */
  blocks;
  #stale = false;
  #tookBack = false;
  /** @type {string | undefined} */
  #user;
  #page;

  /**
   * @param {string} id
   * @param {{ reload: (message: Message) => void, tell: (message: Message, type: string, detail: object) => void }} page
   */
  constructor(id, page) {
    super();
    this.id = id;
    this.#page = page;
  }

  /** Whether forgetting it would lose something. */
  get isBusy() {
    return Boolean(this.draft) || this.#wishes.size > 0;
  }

  /** Null before it has loaded, and for a message that the user may not see. */
  get view() {
    const view = structuredClone(this.#confirmed);
    if (view) for (const wish of this.#wishes.values()) wish.apply(view);
    return view;
  }

  get sessionId() {
    return this.#confirmed?.session_id;
  }

  /** @param {Summary | null} summary @param {number} version  As it was when the read began. */
  load(summary, version) {
    if (version !== this.version || this.#wishes.size) return this.#doubt();
    if (summary?.anonymous)
      for (const part of partsOf(summary)) for (const group of part.emoji) group.me = true;
    this.#confirmed = summary;
    this.#user = currentUser();
    this.#changed();
  }

  /** A stream's counts do not say which are the user's own, so those are carried over. @param {Update} update */
  update(update) {
    const summary = this.#confirmed;
    this.version++;
    if (!summary || this.#wishes.size) return this.#doubt();
    const part = findPart(summary, update);
    const mine = new Set(part.emoji.filter((group) => group.me).map((group) => group.emoji));
    const whole = part === summary;
    const lacksEmoji = [...mine].some((emoji) => !update.emoji.some((group) => group.emoji === emoji));
    const lacksVote = whole && summary.my_reaction !== "none" && !update[`${summary.my_reaction}s`];
    // Either it is older than the user's click, or their reaction was removed elsewhere.
    if (lacksEmoji || lacksVote) return this.#doubt();
    part.emoji = update.emoji.map((group) => ({ ...group, me: summary.anonymous || mine.has(group.emoji) }));
    if (whole) Object.assign(summary, { likes: update.likes, dislikes: update.dislikes });
    this.#changed();
  }

  noteEdit() {
    this.blocks = undefined;
    this.#doubt();
  }

  /** @param {Draft | null} draft */
  setDraft(draft) {
    this.draft = draft;
    this.dispatchEvent(new Event("change"));
  }

  /** After a failure the draft stays, with all that was typed. */
  async sendDraft() {
    const { draft } = this;
    if (!draft || draft.sending) return;
    const { comment, tags } = draft;
    draft.sending = true;
    const outcome = await this.vote("dislike", { comment: comment.trim().toWellFormed(), tags });
    draft.sending = false;
    const isAllSaved = outcome === "saved" && draft.comment === comment && draft.tags === tags;
    this.setDraft(isAllSaved && this.draft === draft ? null : this.draft);
    if (outcome === "saved") this.dispatchEvent(new Event("thanks"));
  }

  /** @param {Vote} vote @param {{ comment: string, tags: string[] }} [reason] */
  vote(vote, reason) {
    const path = `messages/${encodeURIComponent(this.id)}/reaction`;
    return this.#wish("vote", {
      send: (asker) => call("POST", path, { reaction_type: vote, ...reason }, asker),
      announce: ({ my_reaction }) => {
        const previousReactionType = my_reaction !== "none" || this.#tookBack ? my_reaction : null;
        this.#tookBack ||= my_reaction !== "none";
        if (vote !== my_reaction)
          this.#page.tell(this, "chat-reaction", { reactionType: vote, previousReactionType });
        if (reason) this.#page.tell(this, "chat-feedback", reason);
      },
      apply(summary) {
        if (summary.my_reaction !== vote) {
          if (summary.my_reaction !== "none") summary[`${summary.my_reaction}s`]--;
          if (vote !== "none") summary[`${vote}s`]++;
          Object.assign(summary, { my_reaction: vote, my_comment: null, my_tags: [] });
        }
        if (reason) Object.assign(summary, { my_comment: reason.comment, my_tags: reason.tags });
      },
    });
  }

  /** @param {Part} part @param {Emoji} choice @param {boolean} on */
  setEmoji({ block_id, start, end }, { emoji, name, image_url }, on) {
    const part = { block_id, start, end };
    const given = Object.entries({ message_id: this.id, ...part, emoji }).filter(
      ([, value]) => value !== null,
    );
    const query = new URLSearchParams(given.map(([field, value]) => [field, String(value)]));
    return this.#wish(keyOf(part) + emoji, {
      send: (asker) => {
        const plainly = () =>
          on
            ? call("POST", "emoji-reactions", Object.fromEntries(given), asker)
            : call("DELETE", `emoji-reactions?${query}`, undefined, asker);
        // A record cannot name a passage.
        return block_id === null ? asRecord({ post: this.id, emoji, on, asker }, plainly) : plainly();
      },
      announce: (before) => {
        const had = findPart(before, part).emoji.some((group) => group.emoji === emoji && group.me);
        if (had !== on) this.#page.tell(this, "chat-emoji", { emoji, reacted: on });
      },
      apply(summary) {
        const reacted = findPart(summary, part);
        let group = reacted.emoji.find((known) => known.emoji === emoji);
        if (!group) reacted.emoji.push((group = { emoji, name, image_url, count: 0, me: false, users: [] }));
        if (group.me !== on) Object.assign(group, { me: on, count: group.count + (on ? 1 : -1) });
        reacted.emoji = reacted.emoji.filter((known) => known.count > 0);
      },
    });
  }

  /**
   * One request at a time for each thing, and then only the latest wish: so the last click wins.
   * @param {string} key
   * @param {Wish} wish
   * @returns {Promise<Outcome>}
   */
  #wish(key, wish) {
    return new Promise((settle) => {
      const earlier = this.#wishes.get(key);
      earlier?.settle("overtaken");
      this.#wishes.set(key, { ...wish, settle });
      this.#changed();
      if (!earlier) this.#sendWishes(key);
    });
  }

  /** @param {string} key */
  async #sendWishes(key) {
    for (let next; (next = this.#wishes.get(key)); ) {
      const failure = await next.send(this.#user).then(
        () => null,
        (error) => error,
      );
      const isLast = this.#wishes.get(key) === next;
      if (isLast) this.#wishes.delete(key);
      const before = structuredClone(this.#confirmed);
      if (!failure && this.#confirmed) next.apply(this.#confirmed);
      this.#changed();
      if (failure) this.#fail(failure);
      else if (before) next.announce(before);
      next.settle(failure ? "failed" : "saved");
      // A listener may have clicked again, which is then sent by itself.
      if (isLast) break;
    }
    if (this.#stale) this.#doubt();
  }

  /** @param {unknown} error */
  #fail(error) {
    // It may have been stored although no answer came.
    this.#stale = true;
    this.dispatchEvent(new CustomEvent("failure", { detail: error }));
    this.#page.tell(this, "chat-error", { code: error instanceof ApiError ? error.code : "INTERNAL_ERROR" });
  }

  /** Reads it again, as soon as no click is under way. */
  #doubt() {
    this.#stale = this.#wishes.size > 0;
    if (!this.#stale) this.#page.reload(this);
  }

  #changed() {
    this.version++;
    this.dispatchEvent(new Event("change"));
  }
}

/** @param {Summary} summary @returns {{ emoji: Group[] }[]} */
const partsOf = (summary) => [summary, ...summary.highlights];

/** Adds the part if it is new. @param {Summary} summary @param {Part} part @returns {{ emoji: Group[] }} */
function findPart(summary, { block_id, start, end }) {
  if (block_id === null) return summary;
  /** @type {Reacted} */
  const fresh = { block_id, start, end, emoji: [] };
  const known = summary.highlights.find((highlight) => keyOf(highlight) === keyOf(fresh));
  if (!known) summary.highlights.push(fresh);
  return known ?? fresh;
}
