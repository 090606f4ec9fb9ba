import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test } from "node:test";
import { bearer } from "../support/client.ts";
import { buildOnce } from "../support/prebuilt.ts";
import { writeSite } from "../support/temp-site.ts";
import { decofile, post, serve } from "./support/api.ts";
import { inSeconds, newSigner, subject, unsigned } from "./support/tokens.ts";

const build = await buildOnce(writeSite({}, decofile("bundled")));
const [current, next] = [newSigner(), newSigner()];

/** What the token may do, or the status with which it is turned away. */
async function rightOf(url: string, token: string): Promise<string | number> {
  const { status } = await fetch(`${url}/.decofile`, { method: "HEAD", headers: bearer(token) });
  const write = await post(`${url}/.decofile`, { blocks: {} }, bearer(token));
  if (write.status === 200) return "write";
  return status === 200 ? "read" : status;
}

test("a signed token's claims decide its right", async (t) => {
  const { url } = await serve(t, build, { env: { DECO_ADMIN_PUBLIC_KEY: current.trusted } });
  const cases: [string, object, string | number][] = [
    ["no scope", {}, "read"],
    ["the read scope", { scope: "read" }, "read"],
    ["the write scope", { scope: "write" }, "write"],
    ["several scopes in a string", { scope: "read write" }, "write"],
    ["a list of scopes", { scopes: ["read", "write"] }, "write"],
    ["a scope that only contains the word", { scope: "read overwrite" }, "read"],
    ["a scope for something else", { scope: "billing" }, 403],
    ["no expiry", { exp: undefined }, "read"],
    [
      "an expiry to come, in milliseconds as deco writes it",
      { exp: Date.now() + 3_600_000 },
      "read",
    ],
    ["a past expiry in milliseconds", { exp: Date.now() - 60_000 }, 403],
    ["an expiry of zero", { exp: 0 }, 403],
    ["an expiry that is no number", { exp: "never" }, 403],
    ["a start to come", { nbf: inSeconds(3600) }, 403],
    ["no issuer", { iss: undefined }, 403],
    ["no subject", { sub: undefined }, 403],
    ["deco's wildcards around the site", { sub: "urn:deco:site:*:shop:deployment/*" }, "read"],
    ["a wildcard as the site", { sub: subject("*") }, 403],
    ["a site whose name starts the same", { sub: subject("shop2") }, 403],
    ["the site's name in the owner's place", { sub: "urn:deco:site:shop:other:deployment/x" }, 403],
  ];
  for (const [name, claims, right] of cases) {
    await t.test(name, async () => assert.equal(await rightOf(url, current.token(claims)), right));
  }

  await t.test("only RS256 by a trusted key, over these very claims, counts", async () => {
    const [, , signature] = current.token().split(".");
    const pem = current.publicKey.export({ type: "spki", format: "pem" });
    const hs256 = unsigned({}, { alg: "HS256" });
    const forged = [
      `${unsigned({ scope: "write" }, {})}.${signature}`,
      `${unsigned({}, {})}.`,
      unsigned({}, {}),
      `${hs256}.${createHmac("sha256", pem).update(hs256).digest("base64url")}`,
      current.token({}, { alg: "none" }),
      next.token({}, { jwk: next.publicKey.export({ format: "jwk" }) }),
      "..",
    ];
    for (const token of forged) assert.equal(await rightOf(url, token), 401, token);
  });

  await t.test("a token may come as ?token=", async () => {
    assert.equal((await fetch(`${url}/.decofile?token=${current.token()}`)).status, 200);
  });
});

test("DECO_SITE_NAME names the site that a token must be for", async (t) => {
  const env = { DECO_ADMIN_PUBLIC_KEY: current.trusted, DECO_SITE_NAME: "renamed" };
  const { url } = await serve(t, build, { env });
  assert.equal(await rightOf(url, current.token({ sub: subject("renamed") })), "read");
  assert.equal(await rightOf(url, current.token()), 403);
});

test("a key is rotated by trusting both, and revoked by leaving it out", async (t) => {
  const stages: [string, (string | number)[]][] = [
    [current.trusted, ["write", 401]],
    [`${current.trusted}, ${next.trusted}`, ["write", "write"]],
    [next.trusted.replaceAll("=", ""), [401, "write"]],
    [`not-a-key,${btoa("{}")},${next.trusted}`, [401, "write"]],
  ];
  const tokens = [current, next].map((signer) => signer.token({ scope: "write" }));
  for (const [keys, rights] of stages) {
    const env = { DECO_ADMIN_PUBLIC_KEY: keys, DECO_RELEASE_RELOAD_TOKEN: "" };
    const { url } = await serve(t, build, { env });
    assert.deepEqual(await Promise.all(tokens.map((token) => rightOf(url, token))), rights);
  }
});
