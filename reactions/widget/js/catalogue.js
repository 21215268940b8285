// The emoji that a session offers, kept for a short while.
/** @import { Choice } from "./types.js" */
import { readAll } from "./api.js";
import { identity } from "./user.js";

/** @typedef {{ quick_emoji: string[], results: Choice[] }} Catalogue */

const FRESH_FOR = 60_000;

/** @type {Map<string, Promise<Catalogue>>} */
const catalogues = new Map();
export const forgetCatalogues = () => catalogues.clear();
identity.addEventListener("change", forgetCatalogues);

/** @param {string} session @param {string} locale */
export function catalogueOf(session, locale) {
  const path = `emoji?limit=1000&${new URLSearchParams({ session_id: session, locale })}`;
  let catalogue = catalogues.get(path);
  if (!catalogue) {
    catalogues.set(path, (catalogue = readAll(path)));
    catalogue.then(
      () => setTimeout(() => catalogues.delete(path), FRESH_FOR),
      () => catalogues.delete(path),
    );
  }
  return catalogue;
}
