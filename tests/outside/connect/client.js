import { create, fromBinary, toBinary } from "@bufbuild/protobuf";
import { createClient } from "@connectrpc/connect";
import { createConnectTransport, createGrpcWebTransport } from "@connectrpc/connect-web";
import { GrpcWebClientBase, MethodDescriptor, MethodType } from "grpc-web";
import { Reactions } from "./reactions_pb.js";

/** Google's client, called as its generated code calls it. Without a format, it sends base64. */
function googles(baseUrl, format) {
  const client = new GrpcWebClientBase({ format });
  const calls = Reactions.methods.map(({ name, localName, input, output }) => {
    const path = `/${Reactions.typeName}/${name}`;
    const write = (request) => toBinary(input, create(input, request));
    const read = (bytes) => fromBinary(output, bytes);
    const method = new MethodDescriptor(path, MethodType.UNARY, Object, Object, write, read);
    return [localName, (request, { headers }) => client.unaryCall(baseUrl + path, request, headers, method)];
  });
  return Object.fromEntries(calls);
}

/** Runs the four calls, and tells what they gave. */
window.run = async ({ protocol, baseUrl, token, message }) => {
  const transport = { connect: createConnectTransport, web: createGrpcWebTransport }[protocol];
  const service = transport
    ? createClient(Reactions, transport({ baseUrl }))
    : googles(baseUrl, { "google-binary": "binary" }[protocol]);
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
  const type =
    error.details?.[0].type ??
    atob(error.metadata["grpc-status-details-bin"]).match(/google\.rpc\.ErrorInfo/)[0];
  return { pages, emojiCounts, failure: [error.code, type] };
};
