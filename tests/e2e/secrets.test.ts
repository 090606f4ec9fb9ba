import assert from "node:assert/strict";
import { test } from "node:test";
import { block, json, loader } from "./support/blocks.ts";
import { errorsIn, shown } from "./support/html.ts";
import { buildSite, inlineLink, type Site, startSite } from "./support/site.ts";

const ENCRYPT = "website/actions/secrets/encrypt.ts";
const PLAIN_TEXTS = ["k", "exactly 16 bytes", "senha: ação 🔑", "long ".repeat(200)];
const build = await buildSite();

/** WebCrypto's AES-CBC, and a server that has the same key, saved as deco saves it. */
async function keyedSite(keyBytes: number, saved: (bytes: Uint8Array) => unknown) {
  const [raw, iv] = [keyBytes, 16].map((size) =>
    Uint8Array.from({ length: size }, (_, i) => i * 7),
  );
  const key = await crypto.subtle.importKey("raw", raw, "AES-CBC", false, ["encrypt"]);
  const DECO_CRYPTO_KEY = btoa(JSON.stringify({ key: saved(raw), iv: saved(iv) }));
  const site = await startSite({ DECO_CRYPTO_KEY, SHOP_KEY: "from the environment" }, build);
  const encrypt = async (plain: string) => {
    const bytes = await crypto.subtle.encrypt({ name: "AES-CBC", iv }, key, Buffer.from(plain));
    return Buffer.from(bytes).toString("hex");
  };
  return { site, encrypt };
}

const secret = (props: object) => block("website/loaders/secret.ts", props);

async function reveal(site: Site, props: object): Promise<unknown> {
  await site.publish({ Revealing: loader("reveals", { secret: secret(props) }) });
  return ((await site.invoke("Revealing")) as { plain: unknown }).plain;
}

const keyed = {
  "a 128-bit key saved by index": await keyedSite(16, (bytes) => bytes),
  "a 256-bit key saved as a list": await keyedSite(32, (bytes) => [...bytes]),
};
const { site, encrypt } = keyed["a 128-bit key saved by index"];

for (const [name, { site, encrypt }] of Object.entries(keyed)) {
  test(`with ${name}, secrets decrypt and encrypt as WebCrypto's do`, async () => {
    for (const plain of PLAIN_TEXTS) {
      const encrypted = await encrypt(plain);
      assert.equal(await reveal(site, { encrypted }), plain);
      assert.deepEqual(await site.invoke(ENCRYPT, { value: plain }), { value: encrypted });
    }
  });
}

test("a variable with the secret's name wins over its ciphertext", async () => {
  const encrypted = await encrypt("from the decofile");
  assert.equal(await reveal(site, { encrypted, name: "SHOP_KEY" }), "from the environment");
  assert.equal(await reveal(site, { encrypted, name: "UNSET" }), "from the decofile");
});

test("a secret that cannot be decrypted is null", async () => {
  for (const encrypted of ["", "not hex", "abcd", "00".repeat(16)]) {
    assert.equal(await reveal(site, { encrypted }), null, encrypted);
  }
});

test("a section that prints its props does not print a secret", async () => {
  const printed = json({ key: secret({ encrypted: await encrypt("hunter2") }) });
  const html = await site.html(await site.publishPage(printed));
  assert.deepEqual(shown(html), ['{"key":{}}']);
});

test("a caller cannot have a secret decrypted, inline or saved", async () => {
  const inline = secret({ encrypted: await encrypt("hunter2") });
  await site.publish({ Password: inline });
  for (const named of [inline, block("Password"), secret({ name: "SHOP_KEY" })]) {
    const invoked = await site.post("/live/invoke/site/loaders/reveals.ts", { secret: named });
    assert.equal(invoked.status, 403);
    const html = await site.html(inlineLink(json(loader("reveals", { secret: named }))));
    assert.deepEqual([errorsIn(html), shown(html)], [["forbidden"], []]);
  }
});

test("a draft may keep a secret that is published unchanged", async () => {
  const using = (encrypted: string, note: string) =>
    json([note, loader("reveals", { secret: secret({ encrypted }) })]);
  const [published, other] = [await encrypt("kept"), await encrypt("other")];
  await site.publish({ Using: using(published, "published") });
  const socket = await site.socket();
  await socket.draft({ Using: using(published, "drafted") });
  const kept = await socket.show(block("Using"));
  assert.deepEqual(shown(kept.html), ['["drafted",{"plain":"kept"}]']);
  await socket.draft({ Using: using(other, "drafted") });
  assert.equal((await socket.show(block("Using"))).error?.code, "forbidden");
});

test("without a key, encrypting says what to set", async () => {
  const keyless = await startSite({}, build);
  const { status, body } = await keyless.post(`/live/invoke/${ENCRYPT}`, { value: "x" });
  assert.equal(status, 500);
  assert.match(body, /DECO_CRYPTO_KEY/);
});
