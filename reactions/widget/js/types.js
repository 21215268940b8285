/**
 * @typedef {object} Group
 * @property {string} emoji
 * @property {string} name
 * @property {number} count
 * @property {boolean} me
 * @property {string[]} users
 * @property {string | null} image_url
 *
 * @typedef {Pick<Group, "emoji" | "name" | "image_url">} Emoji
 * @typedef {Emoji & { label?: string, category: string, keywords: string[], skins: string[] }} Choice
 *
 * @typedef {object} Part  A part of a message. All null is the whole message.
 * @property {string | null} block_id
 * @property {number | null} start  In code points.
 * @property {number | null} end
 *
 * @typedef {Part & { emoji: Group[] }} Reacted
 * @typedef {"like" | "dislike" | "none"} Vote
 *
 * @typedef {object} Summary
 * @property {string} message_id
 * @property {string} session_id
 * @property {boolean} anonymous
 * @property {number} likes
 * @property {number} dislikes
 * @property {Vote} my_reaction
 * @property {string | null} my_comment
 * @property {string[]} my_tags
 * @property {Group[]} emoji
 * @property {Reacted[]} highlights
 *
 * @typedef {object} Draft  A reason that is being written.
 * @property {string} comment
 * @property {string[]} tags
 * @property {[number, number] | null} caret  Null unless the comment has the focus.
 * @property {boolean} sending
 * @property {Element} bar  The one that shows it.
 *
 * @typedef {Reacted & { message_id: string | null, likes: number, dislikes: number }} Update
 */
export {};
