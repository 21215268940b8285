// Emoji as records in the user's own AT Protocol repository. Loaded only once an agent is given.
/** @import { AtprotoAgent } from "./public.d.ts" */
import { ApiError, address, call } from "./api.js";

const COLLECTION = "net.atrarium.community.reaction";
// In milliseconds: the pause between two questions to the index grows to the second.
const [MIN_PAUSE, MAX_PAUSE, PATIENCE] = [100, 2000, 30_000];
/** @type {Record<string, [number, string]>} */
const REFUSALS = { rate: [429, "RATE_LIMIT_EXCEEDED"], access: [404, "MESSAGE_NOT_FOUND"] };

/** Our own records, which the index may not know yet, by user, post and emoji. @type {Map<string, string>} */
const written = new Map();

/** @param {AtprotoAgent} agent @returns {Promise<string>} */
export async function userToken(agent) {
  const asked = await answerOf(fetch(address("atproto/token")));
  const { data } = await agent.com.atproto.server.getServiceAuth(asked);
  const headers = { Authorization: `Bearer ${data.token}` };
  return (await answerOf(fetch(address("atproto/token"), { method: "POST", headers }))).token;
}

/** @param {Promise<Response>} request */
async function answerOf(request) {
  const response = await request;
  if (!response.ok) throw new ApiError(response.status, await response.json());
  return response.json();
}

/**
 * Ends once the index agrees.
 * @param {AtprotoAgent} agent
 * @param {{ post: string, emoji: string, on: boolean, asker: string | undefined }} wish
 * @param {() => Promise<unknown>} plainly  The same through the plain API.
 */
export async function setRecord(agent, { post, emoji, on, asker }, plainly) {
  const ask = () => call("GET", `atproto/records?message_id=${encodeURIComponent(post)}`, undefined, asker);
  const { community_id, records } = await ask();
  if (!community_id) return plainly();
  const repo = agent.did ?? agent.session?.did;
  if (!repo || repo !== asker) throw new ApiError(401, { code: "AUTH_REQUIRED" });

  const key = JSON.stringify([repo, post, emoji]);
  const isSame = (/** @type {any} */ record) => record.emoji.toLowerCase() === emoji.toLowerCase();
  /** @type {Set<string>} */
  const old = new Set([written.get(key), ...records.filter(isSame).map((/** @type {any} */ r) => r.uri)]);
  /** @param {string | undefined} uri */
  const remove = async (uri) => {
    const [collection, rkey] = uri?.split("/").slice(3) ?? [];
    if (uri) await agent.com.atproto.repo.deleteRecord({ repo, collection, rkey }).catch(fail);
  };
  // Before an addition too: one of them may have been refused, or removed by a moderator.
  for (const uri of old) await remove(uri);
  written.delete(key);
  if (!on) {
    await until(async () => !(await ask()).records.some((/** @type {any} */ r) => old.has(r.uri)));
    // It may also have been added through the plain API.
    return plainly();
  }

  const record = {
    $type: COLLECTION,
    reactorDid: repo,
    postUri: post,
    emoji: spelled(emoji),
    communityId: community_id,
    createdAt: new Date().toISOString(),
  };
  const { data } = await agent.com.atproto.repo
    .createRecord({ repo, collection: COLLECTION, record })
    .catch(fail);
  written.set(key, data.uri);
  const { refusal } = await until(async () =>
    (await ask()).records.find((/** @type {any} */ r) => r.uri === data.uri),
  );
  if (!refusal) return;
  await remove(data.uri);
  const [status, code] = REFUSALS[refusal] ?? [409, "CONFLICT"];
  throw new ApiError(status, { code });
}

/** @param {string} emoji */
function spelled(emoji) {
  if (emoji.startsWith(":")) return { type: "custom", value: emoji };
  const points = [...emoji].map((c) => `U+${c.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`);
  return { type: "unicode", value: points.join(" ") };
}

/** An error of the user's server, in our terms. @param {{ status?: number }} error @returns {never} */
function fail({ status = 0 }) {
  if (status === 401 || status === 403) throw new ApiError(401, { code: "AUTH_REQUIRED" });
  throw status === 429
    ? new ApiError(429, { code: "RATE_LIMIT_EXCEEDED" })
    : new ApiError(status < 100 ? 0 : 502);
}

/** @param {() => Promise<any>} probe */
async function until(probe) {
  const started = Date.now();
  for (let pause = MIN_PAUSE; Date.now() - started < PATIENCE; pause = Math.min(pause * 1.5, MAX_PAUSE)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
    const found = await probe().catch((error) => (error.mayPass ? null : Promise.reject(error)));
    if (found) return found;
  }
  throw new ApiError(503, { code: "UNAVAILABLE" });
}
