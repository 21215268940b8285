// Who the page's one user is.
/** @import { TokenSource } from "./public.d.ts" */

/** Fires "change" when the user has changed. */
export const identity = new EventTarget();

/** @type {TokenSource | undefined} */
let tokenSource;
/** @type {Promise<string> | undefined} */
let latestToken;
/** Whom the last token named. @type {string | undefined} */
let knownUser;

/** Inside a Django project, the page's own session stands in for a token. */
const csrfToken = () => document.querySelector('meta[name="chat-reactions-csrf"]')?.getAttribute("content");

export const isConfigured = () => tokenSource !== undefined || typeof csrfToken() === "string";
/** Any, or this one. @param {TokenSource} [source] */
export const hasToken = (source = tokenSource) => source !== undefined && source === tokenSource;
export const currentUser = () => knownUser;

/** A render may configure again and again, so only a token for another user starts afresh. @param {TokenSource | undefined} source */
export function setToken(source) {
  if (typeof source === "string" && source === tokenSource) return;
  const hadUser = knownUser !== undefined;
  tokenSource = source ?? undefined;
  latestToken = undefined;
  if (hadUser && tokenSource !== undefined) credentials().catch(() => becomeUser(undefined));
  else becomeUser(undefined);
}

/** @param {string | undefined} user */
function becomeUser(user) {
  knownUser = user;
  identity.dispatchEvent(new Event("change"));
}

/**
 * @param {string} [refused]  An Authorization header that is not to be used again.
 * @returns {Promise<Record<string, string>>}
 */
export async function credentials(refused) {
  if (tokenSource === undefined) return { "X-CSRFToken": csrfToken() ?? "" };
  const source = tokenSource;
  const asked = (latestToken ??= (async () => (typeof source === "function" ? source() : source))());
  const token = await asked.catch((error) => {
    if (latestToken === asked) latestToken = undefined;
    throw error;
  });
  if (latestToken !== asked) return credentials();
  if (`Bearer ${token}` === refused) {
    latestToken = undefined;
    return credentials();
  }
  const user = userOf(token);
  if (knownUser !== undefined && user !== knownUser) becomeUser(user);
  knownUser = user;
  return { Authorization: `Bearer ${token}` };
}

/** @param {string} token */
function userOf(token) {
  try {
    const encoded = token.split(".")[1].replaceAll("-", "+").replaceAll("_", "/");
    const claims = JSON.parse(
      new TextDecoder().decode(Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))),
    );
    return String(claims.user_id ?? claims.sub);
  } catch {
    // Not a JWT, so it may be anyone's.
    return token;
  }
}
