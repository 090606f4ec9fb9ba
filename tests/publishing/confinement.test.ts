import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { getText } from "../support/client.ts";
import { buildOnce, startBuild } from "../support/prebuilt.ts";
import { page, text } from "../support/temp-site.ts";
import { anonymousCaller, query } from "./support/anonymous.ts";
import { paragraphs, READ, ref, TOKENS } from "./support/api.ts";
import {
  APP,
  BLOCKS,
  HIDDEN,
  PLAINTEXT,
  SECRET,
  SETTINGS,
  show,
  uses,
  VARIABLE,
  writeSecretSite,
} from "./support/secret-site.ts";

const build = await buildOnce(writeSecretSite());
const server = await startBuild(build, { env: { ...TOKENS, ...SETTINGS } });
const { url } = server;
after(() => server.kill());

const { ask, fetchSection, overSocket, withDecofile, doors } = anonymousCaller(url);

const ALWAYS = ref("website/matchers/always.ts");
const FORBIDDEN: Record<string, object> = {
  "a variable": VARIABLE,
  "a variable through the environment loader": {
    ...VARIABLE,
    ...ref("website/loaders/environment.ts"),
  },
  "a variable under an older key": { ...VARIABLE, ...ref("$live/loaders/secret.ts") },
  "a variable under a key with backslashes": { ...VARIABLE, ...ref("website\\loaders\\secret.ts") },
  "a variable under a computed key": {
    ...VARIABLE,
    __resolveType: { ...ref("resolved"), data: VARIABLE.__resolveType },
  },
  "a deferred variable": { ...ref("resolved"), deferred: true, data: VARIABLE },
  "a variable in a flag": {
    ...ref("website/flags/multivariate.ts"),
    variants: [{ rule: ALWAYS, value: VARIABLE }],
  },
  "a variable through invoke": {
    ...ref("invoke"),
    block: VARIABLE.__resolveType,
    props: { name: "SHOP_KEY" },
  },
  "a variable through preview": {
    ...ref("preview"),
    block: VARIABLE.__resolveType,
    props: { name: "SHOP_KEY" },
  },
  "the key that decrypts secrets": { ...VARIABLE, name: "DECO_CRYPTO_KEY" },
  "a saved secret": ref("ApiKey"),
  "an alias of a saved secret": ref("Alias"),
  "a saved flag that leads to a secret": ref("Choice"),
  "every raw block": ref("resolvables"),
  "the runtime's state": ref("state"),
  "raw blocks by kind": { ...ref("blockSelector"), type: "apps" },
  "raw blocks by type": { ...ref("resolveTypeSelector"), resolveType: "site/apps/site.ts" },
  "an app's state": ref("site"),
  "a part of an app's state": {
    ...ref("selectKeys"),
    obj: ref("site"),
    keys: ["account", "state"],
  },
  "an app's state through preview": { ...ref("preview"), block: "site" },
  "a private loader": ref("site/loaders/internal.ts"),
};

test("published blocks and site code do get their secrets", async () => {
  const lengths = [PLAINTEXT, SETTINGS.SHOP_KEY].map(({ length }) => `length ${length}`);
  assert.deepEqual(paragraphs(await getText(url)).slice(1, 3), lengths);
  assert.equal(
    await getText(`${url}/live/invoke/site/loaders/state.ts`),
    `"EUR${PLAINTEXT.length}"`,
  );
});

test("every way of handing over a value does hand over a harmless one", async () => {
  for (const [door, send] of Object.entries(doors)) {
    assert.match(
      await send({ ...ref("site/loaders/same.ts"), word: "harmless" }),
      /shown.*harmless/,
      door,
    );
  }
});

for (const [name, value] of Object.entries(FORBIDDEN)) {
  test(`props and drafts cannot ask for ${name}`, async () => {
    const leaks: string[] = [];
    for (const [door, send] of Object.entries(doors)) {
      const leaked = HIDDEN.exec(await send(value));
      if (leaked) leaks.push(`${door}: ${leaked[0]}`);
    }
    assert.deepEqual(leaks, []);
  });
}

test("a refusal is reported as forbidden, in any spelling of the reference", async () => {
  const escaped = JSON.stringify(show(VARIABLE)).replaceAll("__resolve", "\\u005f_resolve");
  const fields = { "value.__resolveType": VARIABLE.__resolveType, "value.name": "SHOP_KEY" };
  const body = `{"__decofile":{"New":${escaped}}}`;
  const answers = [
    await fetchSection({ props: show(VARIABLE) }),
    await fetchSection({ props: escaped }),
    await (await fetch(`${url}/live/previews/New`, { method: "POST", body })).text(),
    await ask(`/live/invoke/site/loaders/show.ts?${query(fields)}`),
  ];
  for (const answer of answers) {
    assert.match(answer, /forbidden/);
    assert.doesNotMatch(answer, HIDDEN);
  }
});

test("a draft cannot reach a secret by shadowing, deleting or burying a name", async () => {
  const chain = Array.from({ length: 80 }, (_, n) => [
    `Link${n}`,
    ref(n < 79 ? `Link${n + 1}` : "ApiKey"),
  ]);
  const drafts = [
    { New: show(VARIABLE), [VARIABLE.__resolveType]: VARIABLE },
    { New: show(ref("Link0")), ...Object.fromEntries(chain) },
    { Global: show(ref("ApiKey")), ApiKey: null, New: page("/p") },
    { Global: show(ref("Alias")), ApiKey: null, New: page("/p") },
    { Global: show(ref("site")), site: null, New: page("/p") },
  ];
  for (const draft of drafts) {
    assert.doesNotMatch(await overSocket("New", draft), HIDDEN, Object.keys(draft).join());
  }
});

test("a draft may keep a secret that is published, but not change or move it", async () => {
  const kept = { ...uses(VARIABLE), edited: true };
  assert.match(await overSocket("Keyed", { Keyed: kept }), /length 15/);
  assert.match(await withDecofile("Keyed", { Keyed: kept }), /length 15/);
  assert.match(await withDecofile("Home", BLOCKS, { sections: [uses(SECRET)] }), /length 16/);
  const changed = uses({ ...VARIABLE, name: "DECO_CRYPTO_KEY" });
  assert.match(await overSocket("Keyed", { Keyed: changed }), /forbidden/);
  assert.match(await overSocket("Other", { Other: kept }), /forbidden/);
  assert.match(
    await overSocket("Keyed", { Keyed: uses({ ...SECRET, name: "SHOP_KEY" }) }),
    /forbidden/,
  );
});

test("not even a published block can read the engine's own tokens", async () => {
  assert.doesNotMatch(await getText(`${url}/live/previews/Reserved`, READ), /length \d/);
});

test("a draft or a prop neither reconfigures an app nor installs one", async () => {
  const State = text(ref("site/loaders/state.ts"));
  const changed = { ...APP, currency: "USD" };
  for (const draft of [{ site: changed }, { zz: changed }]) {
    assert.match(await overSocket("State", { State, ...draft }), /EUR16/);
    assert.match(await withDecofile("State", { State, ...draft }), /EUR16/);
  }
  assert.match(await fetchSection({ props: show(changed) }), /forbidden/);
  assert.match(await ask("/live/invoke/site/loaders/state.ts"), /EUR16/);
});

test("previews, GET and OPTIONS never run an action, but site code's ctx.invoke does", async () => {
  const action = ref("site/actions/run.ts");
  await ask("/live/invoke/site/actions/run.ts");
  await ask("/live/invoke/site/actions/run.ts", undefined, "HEAD");
  await ask("/live/invoke/site/actions/run.ts", {}, "OPTIONS");
  await ask(`/live/invoke?${query({ body: { a: { key: "site/actions/run.ts" } } })}`);
  await ask(`/live/invoke/site/loaders/show.ts?${query({ props: { value: action } })}`);
  await ask("/live/previews/site/actions/run.ts", {});
  for (const door of ["a fetch", "a preview", "a message", "a socket's draft", "__decofile"]) {
    await doors[door]?.(action);
  }
  const runs = () => getText(`${url}/live/invoke/site/loaders/runs.ts`);
  assert.equal(await runs(), "0");
  assert.equal(await getText(`${url}/live/invoke/site/loaders/calls.ts`), '["ran",13]');
  await ask("/live/invoke/site/actions/run.ts", {});
  assert.equal(await runs(), "2");
});

test("no route gives an anonymous caller a secret, an app's state or a raw block", async () => {
  const keys = [
    ...Object.keys(BLOCKS),
    ...["resolvables", "state", "site/apps/site.ts", "site/loaders/internal.ts"],
    ...["pages", "secret", "environment"].map((name) => `website/loaders/${name}.ts`),
  ];
  const answers = new Map<string, string>();
  const paths = [
    ...["/", "/missing", "/health", "/live/_meta", "/live/login", "/live/catalog", "/.decofile"],
    ...["/build.txt", "/worker.js", "/.env", "/.deco/blocks/site.json"],
    ...readdirSync(join(build, "assets")).flatMap((name) => [`/${name}`, `/assets/${name}`]),
    ...keys.flatMap((key) => [`/live/invoke/${key}?name=SHOP_KEY`, `/live/previews/${key}`]),
  ];
  for (const path of paths) answers.set(path, await ask(path));
  for (const key of keys) {
    answers.set(
      `batch ${key}`,
      await ask("/live/invoke", { a: { key, select: ["key", "apiKey"] } }),
    );
    answers.set(`fetch ${key}`, await fetchSection({ props: ref(key) }));
    for (const steps of [[], [0, "apiKey"], [0, "account"], [0, "value"], [0, "note"]]) {
      for (const props of [{}, ref("site/sections/Show.tsx"), ref("site/loaders/same.ts")]) {
        const fields = { props, resolveChain: [1, key, ...steps] };
        answers.set(JSON.stringify(fields), await fetchSection(fields));
      }
    }
  }
  const leaks = [...answers].flatMap(
    ([what, answer]) => HIDDEN.exec(answer)?.map((hit) => `${what}: ${hit}`) ?? [],
  );
  assert.deepEqual(leaks, []);
});

test("nothing hidden reaches the log", () => {
  assert.doesNotMatch(server.logs(), HIDDEN);
});
