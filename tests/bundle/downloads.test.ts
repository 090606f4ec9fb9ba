import assert from "node:assert/strict";
import { test } from "node:test";
import { bundle, open, serve, start } from "./support.ts";

const SERVED: Record<string, string> = {
  "/lib@2/mod.ts": `export { word } from "./word"; export const url: string = import.meta.url;`,
  "/lib@2/word": `export const word: string = "remote";`,
  "/flaky.ts": "export default () => 1;",
  "/local.ts": `export { default } from "file:///a.ts";`,
  "/@s/pkg/meta.json":
    '{"versions": {"1.0.0": {}, "1.2.0": {}, "1.3.0": {"yanked": true}, "2.0.0": {}}}',
  "/@s/pkg/1.2.0_meta.json": '{"exports": {"./sub": "./src/sub.ts"}}',
  "/@s/pkg/1.2.0/src/sub.ts": `export const version = "1.2.0";`,
};
const requests: string[] = [];
const origin = await serve(({ url = "" }, response) => {
  const isFirst = !requests.includes(url);
  requests.push(url);
  if (url === "/lib/mod.ts") response.writeHead(302, { location: "/lib@2/mod.ts" }).end();
  else if (url === "/flaky.ts" && isFirst) response.writeHead(503).end();
  else if (url === "/page.ts") response.writeHead(200, { "content-type": "text/html" }).end("<p>");
  else response.writeHead(url in SERVED ? 200 : 404).end(SERVED[url]);
});
process.env.JSR_URL = origin;

test("URLs and jsr: packages are fetched once, and then serve offline", async () => {
  const files = {
    "deno.json": JSON.stringify({ imports: { "lib/": `${origin}/lib/`, pkg: "jsr:@s/pkg@^1" } }),
    "loaders/a.ts": `import { url, word } from "lib/mod.ts"; import { version } from "pkg/sub";
      export default () => [word, url, version];`,
    "loaders/b.ts": `import { word } from "lib/mod.ts"; export default () => word;`,
  };
  assert.equal((await bundle(await open(files))).problems.length, 2);
  assert.deepEqual(requests, []);

  const online = await bundle(await open(files, { offline: false }));
  const offline = await bundle(await open(files));
  assert.equal(requests.length, 6);
  assert.equal(offline.code, online.code);
  assert.deepEqual(await (await start(offline))("site/loaders/a.ts"), {
    value: ["remote", `${origin}/lib@2/mod.ts`, "1.2.0"],
  });
});

test("a failed download names its cause, and a rebuild does not wait for it again", async () => {
  const from = (specifier: string): string => `export { default } from "${specifier}";`;
  const source = await open(
    {
      "loaders/a.ts": from(`${origin}/gone.ts`),
      "loaders/b.ts": from(`${origin}/page.ts`),
      "loaders/c.ts": from("jsr:@s/pkg@^3"),
      "loaders/d.ts": from("jsr:@s/pkg@1.2.0/nope"),
      "loaders/flaky.ts": from(`${origin}/flaky.ts`),
      "loaders/local.ts": from(`${origin}/local.ts`),
    },
    { offline: false },
  );
  const { problems, notices } = await bundle(source);
  assert.deepEqual(
    problems.map(({ message }) => message.replace(/^.*?": /, "")),
    [
      "cannot download it: the server answered 404",
      "cannot download it: the server answered with a web page",
      "no version of jsr:@s/pkg matches ^3",
      'jsr:@s/pkg@1.2.0 does not export "./nope"',
    ],
  );
  assert.match(notices[0]?.message ?? "", /downloaded code cannot import local files/);
  const count = requests.length;
  await bundle(source);
  assert.equal(requests.length, count);
});
