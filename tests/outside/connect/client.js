import { createClient } from "@connectrpc/connect";
import { createConnectTransport, createGrpcWebTransport } from "@connectrpc/connect-web";
import { Reactions } from "./reactions_pb.js";

/** Runs the four calls, and tells what they gave. */
window.run = async ({ protocol, baseUrl, token, message }) => {
  const transport = { connect: createConnectTransport, web: createGrpcWebTransport }[protocol];
  const service = createClient(Reactions, transport({ baseUrl }));
  const options = { headers: { authorization: `Bearer ${token}` }, timeoutMs: 20_000 };
  const target = {
    targetCommentId: message,
    targetBlockId: "main",
    targetFragmentStart: 0,
    targetFragmentEnd: 5,
  };

  const added = [];
  for (const emoji of ["👍", "🎉", "👀", "🔥"])
    added.push(await service.addReaction({ ...target, emoji }, options));
  await service.removeReaction({ id: added[0].id }, options);

  const pages = [];
  let pageToken = "";
  do {
    const page = await service.listReactions({ ...target, pageSize: 2, pageToken }, options);
    pages.push(page.reactions.map(({ id, emoji }) => [id, emoji]));
    pageToken = page.nextPageToken;
  } while (pageToken);

  const { emojiCounts } = await service.getReactionAggregates(target, options);
  const error = await service.removeReaction({ id: added[0].id }, options).catch((error) => error);
  return { pages, emojiCounts, failure: [error.code, error.details[0].type] };
};
