import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { bundle, open, start } from "./support.ts";
import { DENO_MEMBERS, UPSTREAM_EXPORTS } from "./upstream-exports.ts";

const SPECIFIERS = Object.keys(UPSTREAM_EXPORTS);

const ask = await start(
  await bundle(
    await open({
      "loaders/exports.ts": `
        ${SPECIFIERS.map((specifier, index) => `import * as m${index} from "${specifier}";`).join("")}
        const modules = [${SPECIFIERS.map((_, index) => `m${index}`)}];
        export default ({ index }) => Object.keys(modules[index]);`,
      "loaders/deno.ts": `const refuses = (name) => {
          try { new Deno[name](); } catch (error) { return error instanceof Deno.errors.NotSupported; }
        };
        export default () => Object.keys(Deno).filter((name) => !refuses(name));`,
      "loaders/absent.ts": `import { onFetch } from "@deco/deco"; export default () => onFetch();`,
      "loaders/status.ts": `import { STATUS_CODE, Status } from "$fresh/server.ts";
        export default () => [STATUS_CODE.NotFound, Status.RequestEntityTooLarge, Status[418]];`,
      "loaders/cookies.ts": `import { getCookies, setCookie } from "deco/deps.ts";
        export default (cookie) => {
          const headers = new Headers({ cookie: "a=1; b=x=y" });
          setCookie(headers, cookie);
          return [getCookies(headers), headers.get("set-cookie")];
        };`,
    }),
  ),
);

const docs = readFileSync(new URL("../../docs/compatibility.md", import.meta.url), "utf8");
const section = docs.split(/^## /m).find((text) => text.startsWith("Exports that are not")) ?? "";

/** The names that the documentation says a module lacks. */
function documented(module: string): string[] {
  const rows = section.split("\n").map((row) => row.split(" | "));
  return rows.flatMap(([first, names = ""]) =>
    first === `| \`${module}\`` ? names.replaceAll("`", "").split(", ") : [],
  );
}

function assertAccountedFor(module: string, upstream: string, supplied: unknown): void {
  assert.ok(Array.isArray(supplied), `${module} did not load`);
  const missing = upstream.split(/\s+/).filter((name) => !supplied.includes(name));
  assert.deepEqual(documented(module).sort(), missing.sort(), module);
}

test("each export of the real modules is supplied or documented, and not both", async () => {
  for (const [index, [module, upstream]] of Object.entries(UPSTREAM_EXPORTS).entries()) {
    const { value } = await ask("site/loaders/exports.ts", { props: { index } });
    assertAccountedFor(module, upstream, value);
  }
});

test("so is each member of Deno", async () => {
  assertAccountedFor("Deno", DENO_MEMBERS, (await ask("site/loaders/deno.ts")).value);
});

test("an export that is not supplied throws its name when it is used", async () => {
  assert.match((await ask("site/loaders/absent.ts")).run ?? "", /no export named "onFetch"/);
});

test("statuses have their present and older names", async () => {
  assert.deepEqual((await ask("site/loaders/status.ts")).value, [404, 413, "Teapot"]);
});

test("cookies are read and set, and a value cannot add attributes", async () => {
  const set = (props: object) => ask("site/loaders/cookies.ts", { props });
  assert.deepEqual((await set({ name: "c", value: "1", path: "/", maxAge: 0, expires: 0 })).value, [
    { a: "1", b: "x=y" },
    "c=1; Max-Age=0; Path=/; Expires=Thu, 01 Jan 1970 00:00:00 GMT",
  ]);
  assert.match((await set({ name: "c", value: "1; Domain=a" })).run ?? "", /semicolon/);
});
