import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { buildStylesheet } from "../../cli/styles/tailwind.ts";
import { useRegistry } from "./registry.ts";
import { bundle, type Files, folderWith, open } from "./support.ts";

// Stand-ins: Tailwind gives a rule for each class that it finds, in its first plugin's colour.
await useRegistry({
  tailwindcss: {
    "3.4.1": {
      code: `module.exports = ({ content, plugins = [() => "red"] }) => () => content
        .flatMap(({ raw }) => raw.match(/tw-\\w+/g) ?? [])
        .map((name) => "." + name + " { color: " + plugins[0]() + " }").join("");`,
    },
  },
  postcss: {
    "8.4.27": {
      code: `module.exports = ([plugin]) =>
        ({ process: async (css) => ({ css: css.replace(/(@tailwind \\w+;\\s*)+/, plugin) }) });`,
    },
  },
  kit: { "1.0.0": { code: `console.log("noise"); module.exports = () => "tan";` } },
});

const SITE: Files = {
  "deno.json": '{"imports": {"kit": "npm:kit@1"}}',
  "sections/A.tsx": `export default () => <p class="tw-a" />;`,
  "tailwind.css": "@tailwind utilities; b { user-select: none }",
  "tailwind.config.ts": `import kit from "kit"; export default { plugins: [kit] } satisfies object;`,
};

async function stylesOf(files: Files): Promise<string | undefined> {
  const source = await open({ ...SITE, ...files });
  const path = await buildStylesheet(source, (await bundle(source)).markupFiles);
  return path && readFileSync(path, "utf8");
}

test("a site without static/tailwind.css gets one, from its config and its markup", async () => {
  const own = "b{-webkit-user-select:none;user-select:none}\n";
  assert.equal(await stylesOf({}), `.tw-a{color:tan}${own}`);
  const changed = { "sections/A.tsx": `export default () => <p class="tw-b" />;` };
  assert.equal(await stylesOf(changed), `.tw-b{color:tan}${own}`);
});

test("a committed stylesheet is left alone", async () => {
  assert.equal(await stylesOf({ "static/tailwind.css": "p{}" }), undefined);
});

test("a config that fails gives its cause", async () => {
  const withConfig = (code: string): Promise<unknown> => stylesOf({ "tailwind.config.ts": code });
  await assert.rejects(withConfig(`import "./gone.ts";`), /tailwind\.config\.ts: cannot import/);
  await assert.rejects(withConfig(`throw new Error("no theme");`), /no theme/);
  await assert.rejects(withConfig("process.exit(3);"), /status 3/);
});

test("a config can neither read nor write the user's files, nor see their settings", async () => {
  const dir = folderWith({ "notes.txt": "private" });
  const attempt = (call: string): Promise<unknown> =>
    stylesOf({ "tailwind.config.ts": `import fs from "node:fs"; ${call};` });
  const [notes, made] = ["notes.txt", "made.txt"].map((name) => JSON.stringify(join(dir, name)));
  await assert.rejects(attempt(`fs.readFileSync(${notes})`), /restricted/);
  await assert.rejects(attempt(`fs.writeFileSync(${made}, "")`), /restricted/);
  assert.ok(!existsSync(join(dir, "made.txt")));
  await assert.rejects(attempt("throw process.env.VITRINE_CACHE_DIR ?? 'unset'"), /unset/);
});
