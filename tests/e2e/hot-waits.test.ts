// Older versions of workerd lose track of whose request a promise is once V8 has optimised its maker.

import assert from "node:assert/strict";
import { test } from "node:test";
import { startBackend } from "./support/backend.ts";
import { loader, text, times } from "./support/blocks.ts";
import { shown } from "./support/html.ts";
import { buildSite, startSite } from "./support/site.ts";

const build = await buildSite({
  "loaders/shared.ts": `
    let pending;
    const login = async (answer) => {
      await answer;
    };
    export default async ({ url }) => {
      for (let turn = 0; turn < 2000; turn++) await login(Promise.resolve());
      await (pending ??= login(new Promise((resolve) => setTimeout(resolve, 50))));
      pending = undefined;
      return (await fetch(url)).text();
    };`,
});
// Every few milliseconds, requests then also wait for a check that another one has started.
const site = await startSite({ VITRINE_FRESHNESS_MS: "5" }, build);
const endpoint = await startBackend();

test("a request that waits for another's promise goes on as itself, also in optimised code", async () => {
  const path = await site.publishPage(text(loader("shared", { url: endpoint().url })));
  for (let round = 0; round < 20; round++) {
    for (const html of await Promise.all(times(8, () => site.html(path)))) {
      assert.match(shown(html).join(), /^call \d+$/);
    }
  }
});
