// node serve.js PORT CALLBACK. Any name signs in, as that address.
import Provider from "oidc-provider";

const [port, callback] = process.argv.slice(2);

new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "engine", client_secret: "a secret", redirect_uris: [callback] }],
  claims: { email: ["email", "email_verified"] },
  pkce: { required: () => true },
  findAccount: (context, email) => ({
    accountId: email,
    claims: () => ({ sub: email, email, email_verified: !email.startsWith("unverified") }),
  }),
}).listen(Number(port), "127.0.0.1");
