// node serve.js PORT PLC_PORT FOLDER
import { randomBytes } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { Secp256k1Keypair } from "@atproto/crypto";
import { PDS, envToCfg, envToSecrets } from "@atproto/pds";
import { Database, PlcServer } from "@did-plc/server";

const [port, plcPort, folder] = process.argv.slice(2);

/** Both would listen on every interface. */
function onLoopback({ app }) {
  const listen = app.listen.bind(app);
  app.listen = (port) => listen(port, "127.0.0.1");
}

const plc = PlcServer.create({ db: Database.mock(), port: Number(plcPort) });
onLoopback(plc);
await plc.start();

const env = {
  devMode: true,
  hostname: "localhost",
  port: Number(port),
  dataDirectory: folder,
  blobstoreDiskLocation: `${folder}/blobs`,
  didPlcUrl: `http://127.0.0.1:${plcPort}`,
  serviceHandleDomains: [".test"],
  crawlers: [],
  inviteRequired: false,
  adminPassword: "admin",
  jwtSecret: randomBytes(32).toString("hex"),
  plcRotationKeyK256PrivateKeyHex: randomBytes(32).toString("hex"),
};
const pds = await PDS.create(envToCfg(env), envToSecrets(env));
onLoopback(pds);
// The PDS has no route for a new signing key, so this does what its maintenance script does.
pds.app.post("/rotate/:did", async ({ params: { did } }, response) => {
  const { actorStore, plcClient, plcRotationKey, sequencer } = pds.ctx;
  const key = await Secp256k1Keypair.create({ exportable: true });
  await writeFile((await actorStore.getLocation(did)).keyLocation, await key.export());
  await plcClient.updateAtprotoKey(did, plcRotationKey, key.did());
  await actorStore.transact(did, (store) => store.repo.processWrites([]));
  await sequencer.sequenceIdentity(did);
  await sequencer.sequenceSync(did, await actorStore.read(did, (store) => store.repo.getSyncEventData()));
  response.end();
});
await pds.start();
