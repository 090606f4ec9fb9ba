import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { packageRoot } from "../../cli/paths.ts";
import { getText } from "../support/client.ts";
import { startServer } from "../support/command.ts";

// `npm test` builds this engine from examples/custom-sections.
const engine = join(packageRoot, "target/custom-engine");

test("a crate that depends on ours serves its own section, with ours inside it", async (t) => {
  const site = join(packageRoot, "examples/custom-sections/site");
  const server = await startServer("dev", site, { args: ["--engine", engine] });
  t.after(() => server.stop());

  const page = await getText(server.url);
  assert.match(page, /Quote\.tsx"><blockquote[^>]*>Drawn by a crate.*Counter\.tsx/s);
  assert.doesNotMatch(page, /data-error/);
  const meta = JSON.parse(await getText(`${server.url}/live/_meta`));
  assert.ok(meta.manifest.blocks.sections["custom/sections/Quote.tsx"]);
});
