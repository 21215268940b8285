// One message's reactions: what the server has confirmed, with the user's clicks laid over it.
/** @import { Emoji, Group, Part, Reacted, Summary, Update, Vote } from "./types.js" */
import { call, wording } from "./api.js";

/**
 * @typedef {object} Wish  A click that the server has not confirmed yet.
 * @property {(summary: Summary) => void} apply  Does nothing if it already holds.
 * @property {() => Promise<unknown>} send
 */

/** @type {Part} */
export const WHOLE = { block_id: null, start: null, end: null };

/** @param {Part} part */
export const keyOf = (part) => JSON.stringify([part.block_id, part.start, part.end]);

/** Fires "change" when `view` may differ, and "failure" with a readable `detail`. */
export class Message extends EventTarget {
  /** @type {Summary | null} */
  #confirmed = null;
  /** The latest wish for each thing. @type {Map<string, Wish>} */
  #wishes = new Map();
  /** Grows with every change, so that a read which began earlier is known to be stale. */
  version = 0;
  #stale = false;
  #reload;

  /** @param {string} id @param {(message: Message) => void} reload */
  constructor(id, reload) {
    super();
    this.id = id;
    this.#reload = reload;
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

  /** @param {Vote} vote @param {{ comment: string, tags: string[] }} [reason] */
  vote(vote, reason) {
    return this.#wish("vote", {
      send: () =>
        call("POST", `messages/${encodeURIComponent(this.id)}/reaction`, { reaction_type: vote, ...reason }),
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
      send: () =>
        on
          ? call("POST", "emoji-reactions", Object.fromEntries(given))
          : call("DELETE", `emoji-reactions?${query}`),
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
   * @returns {Promise<boolean>}  False if it was rolled back.
   */
  async #wish(key, wish) {
    const busy = this.#wishes.has(key);
    this.#wishes.set(key, wish);
    this.#changed();
    if (busy) return true;
    let saved = true;
    for (let next; (next = this.#wishes.get(key)); ) {
      try {
        await next.send();
        if (this.#confirmed) next.apply(this.#confirmed);
        saved = true;
      } catch (error) {
        saved = false;
        // It may have been stored although no answer came.
        this.#stale = true;
        this.dispatchEvent(new CustomEvent("failure", { detail: wording(error) }));
      }
      if (this.#wishes.get(key) === next) this.#wishes.delete(key);
    }
    this.#changed();
    if (this.#stale) this.#doubt();
    return saved;
  }

  /** Reads it again, as soon as no click is under way. */
  #doubt() {
    this.#stale = this.#wishes.size > 0;
    if (!this.#stale) this.#reload(this);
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
