/** @import { Options } from "./public.d.ts" */
import { setAgent } from "./agent.js";
import { setBaseUrl } from "./api.js";
import { setNames } from "./names.js";
import { setToken } from "./user.js";
import { setWords } from "./words.js";

/** What is left out stays as it is. @param {Options} options */
export function configure(options) {
  if (options.baseUrl) setBaseUrl(options.baseUrl);
  if ("names" in options) setNames(options.names);
  if ("locale" in options || "strings" in options) setWords(options);
  if ("token" in options) setToken(options.token);
  if ("atproto" in options) setAgent(options.atproto);
}
