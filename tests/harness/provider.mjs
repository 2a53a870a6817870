// A real OpenID Connect provider on loopback, with simulated accounts. Any password signs anyone in.
// The argument is the folder in which oidc-provider is installed. It prints its port.
import { generateKeyPairSync, randomUUID, sign } from "node:crypto";
import { createServer } from "node:http";

const { default: Provider } = await import(`${process.argv[2]}/node_modules/oidc-provider/lib/index.js`);
const newKey = () => generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey;
const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
let fault, answer;

function spoil(token, key) {
  const [header, claims] = token.split(".", 2).map((part) => JSON.parse(Buffer.from(part, "base64url")));
  const changes = { audience: { aud: "another" }, issuer: { iss: "https://another.test" }, nonce: { nonce: "another" }, expiry: { exp: 1 } };
  const signed = `${encode(fault === "unsigned" ? { alg: "none" } : header)}.${encode({ ...claims, ...changes[fault] })}`;
  const signature = sign("sha256", Buffer.from(signed), fault === "signature" ? newKey() : key);
  return `${signed}.${fault === "unsigned" ? "" : signature.toString("base64url")}`;
}

function startWithNewKey() {
  const key = newKey();
  const provider = new Provider(`http://127.0.0.1:${server.address().port}`, {
    jwks: { keys: [{ ...key.export({ format: "jwk" }), kid: randomUUID() }] },
    clients: [{ client_id: "sightline", client_secret: "the-clients-secret", redirect_uris: ["http://127.0.0.1/"] }],
    pkce: { required: () => true },
    claims: { email: ["email", "email_verified"], profile: ["name", "groups"] },
    // A login such as "Ana+chairs" is Ana, in that group. "Ana+unverified" is someone else who claims her address.
    findAccount: (_, login) => {
      const [name, ...groups] = login.split("+");
      const claims = { sub: login, name: `${name} (simulated)`, email: `${name}@example.test`, email_verified: !groups.includes("unverified"), groups };
      return { accountId: login, claims: () => claims };
    },
  });
  // Each test's server has a port of its own.
  provider.Client.prototype.redirectUriAllowed = (uri) => uri.endsWith("/sign-in/oidc/callback");
  provider.use(async (context, next) => {
    await next();
    if (fault && context.body?.id_token) context.body.id_token = spoil(context.body.id_token, key);
  });
  answer = provider.callback();
}

const server = createServer((request, response) => {
  const order = request.url.match(/^\/order\/(\w+)$/)?.[1];
  if (!order) return answer(request, response);
  if (order === "rotate") startWithNewKey();
  else fault = order;
  response.end();
}).listen(0, "127.0.0.1", () => {
  startWithNewKey();
  console.log(`port ${server.address().port}`);
});
