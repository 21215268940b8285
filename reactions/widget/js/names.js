// Display names, asked of the page in batches.
/** @import { Options } from "./public.d.ts" */

const MAX_NAMES = 5000;

/** Fires "change" when more names are known. */
export const naming = new EventTarget();

/** @type {Options["names"]} */
let lookUpNames;
/** Empty while it is being asked for, or if there is none. @type {Map<string, string>} */
const displayNames = new Map();
/** @type {string[]} */
let unnamed = [];

/** @param {Options["names"]} source */
export function setNames(source) {
  const flips = !lookUpNames !== !source;
  lookUpNames = source;
  if (flips) naming.dispatchEvent(new Event("change"));
}

/** Those that are known so far. Without a source of names, the ids are all there is. @param {string[]} ids */
export function namesOf(ids) {
  if (!lookUpNames) return ids;
  if (displayNames.size > MAX_NAMES) displayNames.clear();
  for (const id of ids.filter((id) => !displayNames.has(id))) {
    displayNames.set(id, "");
    if (unnamed.push(id) === 1) setTimeout(askForNames);
  }
  return ids.map((id) => displayNames.get(id) ?? "").filter(Boolean);
}

async function askForNames() {
  const ids = unnamed;
  unnamed = [];
  try {
    const found = (await lookUpNames?.(ids)) ?? {};
    for (const id of ids) if (Object.hasOwn(found, id)) displayNames.set(id, String(found[id] ?? ""));
    naming.dispatchEvent(new Event("change"));
  } catch (error) {
    console.warn("chat-reactions: `names` failed.", error);
    for (const id of ids) displayNames.delete(id);
  }
}
