// Calls to the API, as the page's one user.
/** @import { Words } from "./words.js" */
import { credentials, currentUser } from "./user.js";

const TIMEOUT = 15_000;

// In a variable, or bundlers would take the address for a file of theirs.
const ownUrl = import.meta.url;
/** @type {string | undefined} */
let baseUrl;

/** @param {string} url */
export const setBaseUrl = (url) => (baseUrl = url.replace(/\/?$/, "/"));

/** @param {string} path */
export const address = (path) =>
  new URL(path, baseUrl ? new URL(baseUrl, location.href) : new URL("../", ownUrl));

export class ApiError extends Error {
  /**
   * @param {number} status  0 when no answer came.
   * @param {{ code?: string, detail?: string, errors?: { message: string }[] } | null} [problem]
   */
  constructor(status, problem, retryAfter = 60) {
    super(problem?.errors?.[0].message ?? problem?.detail ?? "");
    this.status = status;
    this.code = problem?.code ?? (status ? "INTERNAL_ERROR" : "NETWORK_ERROR");
    this.retryAfter = retryAfter;
  }

  get mayPass() {
    return this.status === 0 || this.status >= 500;
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {object | FormData} [body]
 * @param {string} [asker]  Whose wish it is, if that was a while ago.
 * @returns {Promise<any>}
 */
export async function call(method, path, body, asker = currentUser()) {
  const url = address(path);
  const json = body !== undefined && !(body instanceof FormData);

  /** @param {Record<string, string>} headers */
  function send(headers) {
    // Never send one user's click as another's.
    if (asker !== undefined && asker !== currentUser())
      return Response.json({ code: "AUTH_REQUIRED" }, { status: 401 });
    return fetch(url, {
      method,
      headers: { ...headers, ...(json && { "Content-Type": "application/json" }) },
      body: json ? JSON.stringify(body) : body,
      signal: AbortSignal.timeout(TIMEOUT),
    });
  }

  let response;
  try {
    const first = await credentials();
    response = await send(first);
    if (response.status === 401 && first.Authorization)
      response = await send(await credentials(first.Authorization));
  } catch {
    throw new ApiError(0);
  }
  const answer = await response.json().catch(() => null);
  if (!response.ok)
    throw new ApiError(response.status, answer, Number(response.headers.get("Retry-After")) || 60);
  return answer;
}

/**
 * Reads a list to its end. The other fields are those of the first page.
 * @param {string} path  With a query string.
 */
export async function readAll(path) {
  const all = await call("GET", path);
  while (all.next) {
    const page = await call("GET", `${path}&cursor=${all.next}`);
    all.results.push(...page.results);
    all.next = page.next;
  }
  return all;
}

/** @param {unknown} error @param {Words} words */
export function wording(error, words) {
  if (!(error instanceof ApiError)) return words.say("failed");
  if (error.status === 429) return words.say("tooMany", { when: words.after(error.retryAfter) });
  if (error.status === 401) return words.say("signIn");
  if (error.status === 404) return words.say("gone");
  if (error.mayPass) return words.say(error.status ? "trouble" : "offline");
  // The server's own words are English.
  return (words.language === "en" && error.message) || words.say("failed");
}
