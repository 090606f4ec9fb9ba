// Cloudflare ends a request that is out of CPU time by terminating V8, and may keep the isolate.
// Local workerd never does, so this runs the built Worker in Node, whose `vm` timeout does the same.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import { build, type Plugin } from "esbuild";
import { ASSETS_FOLDER, WORKER_FILE } from "../../cli/build/layout.ts";
import { section } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { buildSite, inlineLink } from "./support/site.ts";

const dir = await buildSite({
  // Nothing may wait, or the drawing would go on after the call that is timed.
  "routes/_app.tsx": "export default ({ Component }) => <Component />;",
  "user.ts": `import { createContext } from "preact"; export const User = createContext("nobody");`,
  "sections/Provides.tsx": `
    import { User } from "../user.ts";
    export default ({ user, child }) => <User.Provider value={user}><child.Component /></User.Provider>;`,
  "sections/Greets.tsx": `
    import { useContext } from "preact/hooks";
    import { User } from "../user.ts";
    export default ({ spins }) => {
      for (const end = Date.now() + 10_000; spins && Date.now() < end; );
      return <samp>{useContext(User)}</samp>;
    };`,
});

const asWorkersImport: Plugin = {
  name: "as-workers-import",
  setup({ onLoad }) {
    onLoad({ filter: /\.wasm$/ }, ({ path }) => ({
      contents: `import { readFileSync } from "node:fs";
        export default new WebAssembly.Module(readFileSync(${JSON.stringify(path)}));`,
    }));
  },
};
const outfile = join(dir, "for-node.mjs");
const entryPoints = [join(dir, WORKER_FILE)];
await build({
  entryPoints,
  outfile,
  bundle: true,
  format: "esm",
  platform: "node",
  plugins: [asWorkersImport],
  logLevel: "error",
});
// What Workers have, and Node 20 lacks.
Object.assign(globalThis, { addEventListener() {} });
if (!("transfer" in ArrayBuffer.prototype)) Object.assign(ArrayBuffer.prototype, { transfer() {} });
Promise.withResolvers ??= () => {
  const resolvers = {};
  const promise = new Promise((resolve, reject) => Object.assign(resolvers, { resolve, reject }));
  return { promise, ...resolvers };
};
const { default: worker } = await import(pathToFileURL(outfile).href);

/** A Store that holds just what the bundle does. */
const head = JSON.stringify({ head: { sequence: 1, marks: { bundled_at: 1e15 } } });
const env = {
  VITRINE_FRESHNESS_MS: "3600000",
  VITRINE_RENDER_CACHE: "off",
  STORE: { idFromName: String, get: () => ({ fetch: async () => new Response(`${head}\n`) }) },
  ASSETS: {
    fetch: async (url: string) =>
      new Response(readFileSync(join(dir, ASSETS_FOLDER, new URL(url).pathname))),
  },
};

const ask = (block: object) =>
  worker.fetch(new Request(`http://shop.test${inlineLink(block)}`), env, { waitUntil() {} });
const read = async (block: object) => shown(await (await ask(block)).text());
const asAlice = (props: object) =>
  section("Provides", { user: "alice", child: section("Greets", props) });

test("a request that is killed while it draws leaves nothing behind, however often", async (t) => {
  const logged = t.mock.method(console, "error", () => {});
  for (let kill = 0; kill < 3; kill++) {
    assert.deepEqual(await read(asAlice({})), ["alice"]);
    const spin = () => ask(asAlice({ spins: true }));
    assert.throws(() => runInNewContext("spin()", { spin }, { timeout: 1000 }), /timed out/);
    assert.deepEqual(await read(section("Greets")), ["nobody"]);
  }
  const restarts = logged.mock.calls.filter((call) => /restarted/.test(call.arguments[0]));
  assert.equal(restarts.length, 3);
});
