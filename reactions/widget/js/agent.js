// The app's AT Protocol agent, if it has given one.
/** @import { AtprotoAgent } from "./public.d.ts" */
import { hasToken, setToken } from "./user.js";

/** @type {AtprotoAgent | undefined} */
let givenAgent;
const tokenByAgent = async () =>
  (await import("./repository.js")).userToken(/** @type {AtprotoAgent} */ (givenAgent));

/** Unless the app gives tokens, the agent signs its user in. @param {AtprotoAgent | null | undefined} agent */
export function setAgent(agent) {
  if ((agent ?? undefined) === givenAgent) return;
  givenAgent = agent ?? undefined;
  if (!hasToken() || hasToken(tokenByAgent)) setToken(givenAgent && tokenByAgent);
}

/**
 * @param {{ post: string, emoji: string, on: boolean, asker: string | undefined }} wish
 * @param {() => Promise<unknown>} plainly
 */
export async function asRecord(wish, plainly) {
  const agent = givenAgent;
  if (!agent || !wish.post.startsWith("at://")) return plainly();
  return (await import("./repository.js")).setRecord(agent, wish, plainly);
}
